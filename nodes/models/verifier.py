"""A small convolutional network that judges a crop of a person, part by part, as plain arrays."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from visiongraph.toolkit import Array

from ..figure.body import PARTS
from .file import SHIPPED, Arrays, checked, load_model

KIND = "part verifier"
WIDTH, HEIGHT, BODY_HEIGHT = 40, 80, 64
"""Of a crop, and of the person in the middle of it."""
CONVOLUTIONS = ((5, 2, 12), (3, 2, 24), (3, 2, 40), (3, 1, 40))
"""Each one's side, stride and channels. They leave a map of 10 rows and 5 columns."""
ROWS = ((0, 10), (0, 4), (1, 7), (5, 10))
"""The rows of that map that each part is judged by."""
OFFSET_UNITS = np.array([0.03, 0.04, 0.11])
"""Of a part's outputs after its log odds: the body's x and y in heights, and its log height."""

_MAP_COLUMNS, _HIDDEN = 5, 32
# Larger weights could overflow on their way through the layers.
_LARGEST = 1000


def layer_shapes() -> list[tuple[int, int]]:
    """Inputs x outputs of the convolutions, and then of each part's two dense layers."""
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
    """Views of all the weights, one for each layer. Its last row holds the biases."""
    layers, start = [], 0
    for inputs, outputs in layer_shapes():
        end = start + (inputs + 1) * outputs
        layers.append(weights[start:end].reshape(inputs + 1, outputs))
        start = end
    return layers


class Verifier(NamedTuple):
    weights: Array
    calibration: Array
    """For each part, the factor and the constant that make its output true log odds."""


def read_verifier(path: Path | None) -> Verifier:
    def build(arrays: Arrays) -> Verifier:
        return Verifier(
            checked(arrays, "weights", np.float32, (weight_count(),), -_LARGEST, _LARGEST),
            checked(arrays, "calibration", np.float64, (len(PARTS), 2)),
        )

    return load_model(path or SHIPPED / "people-verifier.npz", KIND, build)
