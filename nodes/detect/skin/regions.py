"""Hysteresis thresholding of the skin's log odds (Bhandarkar and Luo 2009, 5.1)."""

from collections.abc import Iterable

import cv2
import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from ..blobs import components

_SPECK = np.ones((3, 3), np.uint8)
# A region that goes on into the neck is cut off at this many widths.
_TALLEST = 1.35
# A seed smaller than this share of the smallest face is a speck.
_LEAST_SEED = 0.1


def grown(loose: Array, seeds: Array, reach: float, least_height: float) -> Array:
    """Keep the pixels above the low threshold that lie within `reach` seed sizes of a seed."""
    loose = cv2.morphologyEx(loose.view(np.uint8), cv2.MORPH_OPEN, _SPECK)
    if np.isinf(reach):
        return loose
    near = np.zeros_like(loose)
    for left, top, seed in components(seeds.view(np.uint8), _LEAST_SEED * least_height**2):
        box = np.array([[left, top, left + seed.shape[1], top + len(seed)]], float)
        x1, y1, x2, y2 = geometry.scaled(box, 1 + 2 * reach)[0].clip(0).round().astype(int)
        near[y1:y2, x1:x2] = 1
    return cv2.bitwise_and(loose, near)


def regions(
    loose: Array, tracks: Iterable[tuple[slice, slice]], least_height: float
) -> tuple[Array, Array]:
    """The box of each region outside the tracks, and the share of its ellipse that it fills."""
    tracked = np.zeros(loose.shape, bool)
    for window in tracks:
        tracked[window] = True
    rows = []
    for left, top, whole in components(loose, least_height**2 / 2):
        # A region that touches a track is taken for the neck of that face.
        if not (whole & tracked[top : top + len(whole), left : left + whole.shape[1]]).any():
            region = whole[: round(_TALLEST * whole.shape[1])]
            fill = min(region.mean() * 4 / np.pi, 1)
            rows.append((left, top, left + region.shape[1], top + len(region), fill))
    found = np.array(rows, float).reshape(-1, 5)
    return found[:, :4], found[:, 4]
