"""Clears regions of a mask."""

import numpy as np

from visiongraph import Frame, Mask
from visiongraph.toolkit import Array

from ..declarations.regions import Ignoring


def filled(corners: Array, size: tuple[int, int]) -> Array:
    """Mark the pixels whose centres lie in a polygon. `cv2.fillPoly` would add a rim."""
    width, height = size
    crossings, ys = np.zeros((height, width + 1), np.bool_), np.arange(height) + 0.5
    for (x1, y1), (x2, y2) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        rows = np.flatnonzero((y1 < ys) != (y2 < ys))
        xs = x1 + (ys[rows] - y1) * (x2 - x1) / (y2 - y1)
        crossings[rows, np.ceil(xs - 0.5).clip(0, width).astype(int)] ^= True
    return np.logical_xor.accumulate(crossings[:, :-1], axis=1)


class Ignore(Ignoring):
    """Clear given regions of a mask, such as a clock or a tree in the wind."""

    def start(self) -> None:
        self._last: tuple[object, Array] = None, np.empty(0)

    def process(self, mask: Mask, frame: Frame) -> Mask:
        grid, kept = self._last
        if grid != (wanted := (mask.size, mask.scale, frame.size, frame.view)):
            inside = np.zeros_like(mask.pixels)
            for corners in self.outlines(frame):
                inside |= filled(corners * mask.scale, mask.size)
            kept = inside == self.outside
            self._last = wanted, kept
        return mask.with_pixels(mask.pixels & kept)
