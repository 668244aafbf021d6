"""A small convolutional network that scores a crop of a person, part by part, as plain arrays."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from visiongraph.toolkit import Array

from ..people.body import PARTS
from .file import SHIPPED, Arrays, checked, load_model

KIND = "part verifier"
BUILT_IN = SHIPPED / "people-verifier.npz"
WIDTH, HEIGHT, BODY_HEIGHT = 40, 80, 64
"""The size of a crop, and the height of the person in the middle of it."""
CONVOLUTIONS = ((5, 2, 12), (3, 2, 24), (3, 2, 40), (3, 1, 40))
"""Each convolution's kernel size, stride and channels. The last map has 10 rows and 5 columns."""
ROWS = ((0, 10), (0, 4), (1, 7), (5, 10))
"""The rows of that map that each part's dense layers read."""
OFFSET_UNITS = np.array([0.03, 0.04, 0.11])
"""The units of the box regression: the body's x and y in heights, and its log height."""

_MAP_COLUMNS, _HIDDEN = 5, 32
# Larger weights could overflow on their way through the layers.
_LARGEST = 1000


def layer_shapes() -> list[tuple[int, int]]:
    """List the inputs and outputs of the convolutions, then of each part's two dense layers."""
    shapes, channels = [], 1
    for side, _, outputs in CONVOLUTIONS:
        shapes.append((side * side * channels, outputs))
        channels = outputs
    for top, bottom in ROWS:
        inputs = (bottom - top) * _MAP_COLUMNS * channels
        shapes += [(inputs, _HIDDEN), (_HIDDEN, 1 + len(OFFSET_UNITS))]
    return shapes


def weight_count() -> int:
    return sum((inputs + 1) * outputs for inputs, outputs in layer_shapes())


def layers_of(weights: Array) -> list[Array]:
    """Split the weights into a matrix view for each layer, whose last row holds the biases."""
    shapes = [(inputs + 1, outputs) for inputs, outputs in layer_shapes()]
    pieces = np.split(weights, np.prod(shapes, axis=1).cumsum()[:-1])
    return [piece.reshape(shape) for piece, shape in zip(pieces, shapes, strict=True)]


class Verifier(NamedTuple):
    weights: Array
    calibration: Array
    """For each part, the slope and intercept that calibrate its log odds (Platt scaling)."""


def read_verifier(path: Path | None) -> Verifier:
    def build(arrays: Arrays) -> Verifier:
        return Verifier(
            checked(arrays, "weights", np.float32, (weight_count(),), -_LARGEST, _LARGEST),
            checked(arrays, "calibration", np.float64, (len(PARTS), 2)),
        )

    return load_model(path or BUILT_IN, KIND, build)
