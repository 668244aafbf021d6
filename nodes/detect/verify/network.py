"""The verifier's forward pass, from crops to scores and boxes."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array, kernel

from ...models.verifier import (
    BODY_HEIGHT,
    CONVOLUTIONS,
    HEIGHT,
    OFFSET_UNITS,
    ROWS,
    WIDTH,
    Verifier,
    layers_of,
)
from ...people.body import PARTS

# This many crops keep the patches in the processor's cache.
_BATCH = 8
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


def _contrast_normalised(crop: Array) -> Array:
    """Apply local contrast normalisation, so that dim people count like bright ones."""
    detail = cv2.subtract(crop, cv2.blur(crop, (9, 9)))
    return cv2.divide(detail, cv2.blur(np.abs(detail), (13, 13)) + _NOISE)


def features(layers: Sequence[Array], crops: Array) -> tuple[Array, list[LayerRecord]]:
    """Run the convolutions. The feature maps are crops x rows x columns x channels."""
    maps, records = np.array([*map(_contrast_normalised, crops.astype(np.float32))])[..., None], []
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


def crops_of(grey: Array, bodies: Array) -> Array:
    """Crop each body from a pyramid level that avoids aliasing, replicating the border."""
    halves, crops = [grey], np.empty((len(bodies), HEIGHT, WIDTH), np.uint8)
    for crop, (x, y, _, height) in zip(crops, geometry.to_cxcywh(bodies).tolist(), strict=True):
        step = max(height, 1) / BODY_HEIGHT
        level = max(int(np.log2(step) + 0.3), 0)
        while len(halves) <= level and min(halves[-1].shape) > 1:
            halves.append(cv2.resize(halves[-1], None, None, 0.5, 0.5, cv2.INTER_AREA))
        level = min(level, len(halves) - 1)
        left, top = x - step * (WIDTH - 1) / 2, y - step * (HEIGHT - 1) / 2
        matrix = np.array([[step, 0, left], [0, step, top]]) / 2**level - (0, 0, 0.5)
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        cv2.warpAffine(halves[level], matrix, (WIDTH, HEIGHT), crop, flags, cv2.BORDER_REPLICATE)
    return crops


def judged(model: Verifier, grey: Array, bodies: Array) -> tuple[Array, Array]:
    """For each body and part, return the log odds of that part and the regressed body box."""
    layers, crops = layers_of(model.weights), crops_of(grey, bodies)
    outputs = np.empty((len(bodies), len(PARTS), 1 + len(OFFSET_UNITS)))
    for start in range(0, len(crops), _BATCH):
        batch = slice(start, start + _BATCH)
        outputs[batch] = part_outputs(layers, features(layers, crops[batch])[0])[0]
    # The network was trained on no larger offsets.
    offsets, before = outputs[..., 1:].clip(-3, 3) * OFFSET_UNITS, geometry.to_cxcywh(bodies)
    centres = before[:, None, :2] + offsets[..., :2] * before[:, None, 3:]
    after = np.dstack([centres, before[:, None, 2:] * np.exp(offsets[..., 2:])])
    slopes, intercepts = model.calibration.T
    moved = geometry.from_cxcywh(after.reshape(-1, 4)).reshape(after.shape)
    return outputs[..., 0] * slopes + intercepts, moved
