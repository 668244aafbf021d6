"""The verifier's way from boxes to crops, and from the network's outputs to scores and boxes."""

from collections.abc import Callable

import cv2
import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from ...models.verifier import BODY_HEIGHT, HEIGHT, OFFSET_UNITS, WIDTH
from ...people.body import PARTS

Network = Callable[[Array], Array]
"""Turns crops into crops x parts x (log odds, three offsets)."""

# This many crops keep the feature maps in the processor's cache.
_BATCH = 16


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


def judged(network: Network, calibration: Array, grey: Array, bodies: Array) -> tuple[Array, Array]:
    """For each body and part, return the log odds of that part and the regressed body box."""
    crops = crops_of(grey, bodies)
    outputs = np.empty((len(bodies), len(PARTS), 1 + len(OFFSET_UNITS)))
    for start in range(0, len(crops), _BATCH):
        batch = slice(start, start + _BATCH)
        outputs[batch] = network(crops[batch])
    # The network was trained on no larger offsets.
    offsets, before = outputs[..., 1:].clip(-3, 3) * OFFSET_UNITS, geometry.to_cxcywh(bodies)
    centres = before[:, None, :2] + offsets[..., :2] * before[:, None, 3:]
    after = np.dstack([centres, before[:, None, 2:] * np.exp(offsets[..., 2:])])
    slopes, intercepts = calibration.T
    moved = geometry.from_cxcywh(after.reshape(-1, 4)).reshape(after.shape)
    return outputs[..., 0] * slopes + intercepts, moved
