"""The network's way from crops to its outputs."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array, kernel

from ...figure.body import PARTS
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

# So many crops keep the patches in the processor's cache.
_BATCH = 8
# In grey levels. It keeps noise on a flat wall from being stretched.
_NOISE = 3


@kernel("const float32[:, :, ::1]", "int64", "int64", "int64", "float32[:, :, :, ::1]")
def fill_patches(padded: Array, side: int, stride: int, channels: int, out: Array) -> None:
    """Each place's surroundings in a row, so that a convolution is a product of matrices."""
    run = np.uint64(side * channels)
    for n in range(len(out)):
        for y in range(out.shape[1]):
            for down in range(side):
                row, at = padded[n, y * stride + down], np.uint64(down) * run
                for x in range(out.shape[2]):
                    start = np.uint64(x * stride * channels)
                    for k in range(run):
                        out[n, y, x, at + k] = row[start + k]


class Passage(NamedTuple):
    """What went into a layer, a row at a time, and what came out before its activation."""

    inputs: Array
    sums: Array


def _through(layer: Array, inputs: Array) -> Passage:
    sums = inputs @ layer[:-1]
    sums += layer[-1]
    return Passage(inputs, sums)


def _evened(crop: Array) -> Array:
    """Contrast relative to that around it, so that dim people count like bright ones."""
    detail = cv2.subtract(crop, cv2.blur(crop, (9, 9)))
    return cv2.divide(detail, cv2.blur(np.abs(detail), (13, 13)) + _NOISE)


def features(layers: Sequence[Array], crops: Array) -> tuple[Array, list[Passage]]:
    """Crops x rows x columns x channels, after the convolutions."""
    maps, passages = np.array([*map(_evened, crops.astype(np.float32))])[..., None], []
    for layer, (side, stride, _) in zip(layers, CONVOLUTIONS, strict=False):
        (count, rows, columns, channels), edge = maps.shape, side // 2
        padded = np.zeros((count, rows + 2 * edge, columns + 2 * edge, channels), np.float32)
        padded[:, edge:-edge, edge:-edge] = maps
        patches = np.empty((count, rows // stride, columns // stride, len(layer) - 1), np.float32)
        fill_patches(padded.reshape(*padded.shape[:2], -1), side, stride, channels, patches)
        passages.append(_through(layer, patches.reshape(-1, len(layer) - 1)))
        sums = passages[-1].sums.reshape(*patches.shape[:3], -1)
        # An outline is the same whether the person is darker or lighter than the ground.
        maps = np.abs(sums) if len(passages) == 1 else np.maximum(sums, 0)
    return maps, passages


def verdicts(layers: Sequence[Array], maps: Array) -> tuple[Array, list[Passage]]:
    """Crops x parts x (log odds and the three offsets)."""
    passages, dense = [], iter(layers[len(CONVOLUTIONS) :])
    for top, bottom in ROWS:
        hidden = _through(next(dense), maps[:, top:bottom].reshape(len(maps), -1))
        passages += [hidden, _through(next(dense), np.maximum(hidden.sums, 0))]
    return np.stack([last.sums for last in passages[1::2]], axis=1), passages


def crops_of(grey: Array, bodies: Array) -> Array:
    """From the picture, halved as often as keeps it from aliasing. Its edge is repeated."""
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
    """For each body and part: the log odds that it is there, and where it puts the body."""
    layers, crops = layers_of(model.weights), crops_of(grey, bodies)
    outputs = np.empty((len(bodies), len(PARTS), 1 + len(OFFSET_UNITS)))
    for start in range(0, len(crops), _BATCH):
        batch = slice(start, start + _BATCH)
        outputs[batch] = verdicts(layers, features(layers, crops[batch])[0])[0]
    # It has learned no larger corrections.
    offsets, before = outputs[..., 1:].clip(-3, 3) * OFFSET_UNITS, geometry.to_cxcywh(bodies)
    centres = before[:, None, :2] + offsets[..., :2] * before[:, None, 3:]
    after = np.dstack([centres, before[:, None, 2:] * np.exp(offsets[..., 2:])])
    factors, constants = model.calibration.T
    moved = geometry.from_cxcywh(after.reshape(-1, 4)).reshape(after.shape)
    return outputs[..., 0] * factors + constants, moved
