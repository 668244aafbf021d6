"""The verifier's forward pass in NumPy, which records what backpropagation needs."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph.toolkit import Array, kernel

from ...models.verifier import CONVOLUTIONS, ROWS, layers_of

# In grey levels. It keeps noise on a flat wall from being stretched.
_NOISE = 3


@kernel("const float32[:, :, ::1]", "int64", "int64", "int64", "float32[:, :, :, ::1]")
def fill_patches(padded: Array, side: int, stride: int, channels: int, out: Array) -> None:
    """Unroll each patch into a row (im2col), so that a convolution is a matrix product."""
    run = np.uint64(side * channels)
    for n in range(len(out)):
        for y in range(out.shape[1]):
            for down in range(side):
                row, at = padded[n, y * stride + down], np.uint64(down) * run
                for x in range(out.shape[2]):
                    start = np.uint64(x * stride * channels)
                    for k in range(run):
                        out[n, y, x, at + k] = row[start + k]


class LayerRecord(NamedTuple):
    """A layer's inputs, as rows, and its pre-activations. Backpropagation needs both."""

    inputs: Array
    sums: Array


def _forward(layer: Array, inputs: Array) -> LayerRecord:
    sums = inputs @ layer[:-1]
    sums += layer[-1]
    return LayerRecord(inputs, sums)


def contrast_normalised(crops: Array) -> Array:
    """Apply local contrast normalisation, so that dim people count like bright ones."""
    normalised = crops.astype(np.float32)
    for crop in normalised:
        crop -= cv2.blur(crop, (9, 9))
        crop /= cv2.blur(np.abs(crop), (13, 13)) + _NOISE
    return normalised


def features(layers: Sequence[Array], crops: Array) -> tuple[Array, list[LayerRecord]]:
    """Run the convolutions. The feature maps are crops x rows x columns x channels."""
    maps, records = contrast_normalised(crops)[..., None], []
    for layer, (side, stride, _) in zip(layers, CONVOLUTIONS, strict=False):
        (count, rows, columns, channels), edge = maps.shape, side // 2
        padded = np.zeros((count, rows + 2 * edge, columns + 2 * edge, channels), np.float32)
        padded[:, edge:-edge, edge:-edge] = maps
        patches = np.empty((count, rows // stride, columns // stride, len(layer) - 1), np.float32)
        fill_patches(padded.reshape(*padded.shape[:2], -1), side, stride, channels, patches)
        records.append(_forward(layer, patches.reshape(-1, len(layer) - 1)))
        sums = records[-1].sums.reshape(*patches.shape[:3], -1)
        # An outline is the same whether the person is darker or lighter than the ground.
        maps = np.abs(sums) if len(records) == 1 else np.maximum(sums, 0)
    return maps, records


def part_outputs(layers: Sequence[Array], maps: Array) -> tuple[Array, list[LayerRecord]]:
    """Run each part's dense layers. The outputs are crops x parts x (log odds, three offsets)."""
    records, dense = [], iter(layers[len(CONVOLUTIONS) :])
    for top, bottom in ROWS:
        hidden = _forward(next(dense), maps[:, top:bottom].reshape(len(maps), -1))
        records += [hidden, _forward(next(dense), np.maximum(hidden.sums, 0))]
    return np.stack([last.sums for last in records[1::2]], axis=1), records


def forward(weights: Array, crops: Array) -> Array:
    layers = layers_of(weights)
    return part_outputs(layers, features(layers, crops)[0])[0]
