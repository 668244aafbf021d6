"""The region model (Bhandarkar and Luo 2009, 4.1 and 5.1): sums of log odds over rectangles."""

import cv2
import numpy as np

from visiongraph import SoftMask, geometry
from visiongraph.toolkit import Array, kernel

# A face's ellipse is approximated by three stacked rectangles, in shares of its box.
_RECTANGLES = np.array([(0.21, 0, 0.79, 0.2), (0.035, 0.2, 0.965, 0.8), (0.21, 0.8, 0.79, 1)])


@kernel("const float64[:, ::1]", "const int64[:, :, ::1]", "const int64[:, ::1]", "float64[::1]")
def add_strips(integral: Array, groups: Array, cuts: Array, sums: Array) -> None:
    """Add the sum over each group's union to `sums`, one vertical strip at a time.

    A group's rectangles are sorted by their tops. Its cuts are their left and right sides, sorted.
    """
    for n in range(len(groups)):
        for k in range(cuts.shape[1] - 1):
            left, right, done = cuts[n, k], cuts[n, k + 1], 0
            for m in range(groups.shape[1] if left < right else 0):
                top, bottom = max(groups[n, m, 1], done), groups[n, m, 3]
                if groups[n, m, 0] <= left < groups[n, m, 2] and bottom > done:
                    above_bottom = integral[bottom, right] - integral[bottom, left]
                    sums[n] += above_bottom - integral[top, right] + integral[top, left]
                    done = bottom


class Regions:
    """Sums log odds over faces with an integral image. Boxes and sums are in input pixels."""

    def __init__(self, odds: SoftMask, threshold: float = 0) -> None:
        self._odds = odds
        self._integral = cv2.integral(odds.pixels - np.float32(threshold), sdepth=cv2.CV_64F)

    def rectangles(self, faces: Array) -> Array:
        """Return the three rectangles of each face's box, in whole pixels of the mask."""
        boxes = self._odds.from_input(faces)[..., None, :]
        origins, sizes = boxes[..., :2], boxes[..., 2:] - boxes[..., :2]
        corners = np.tile(origins, 2) + np.tile(sizes, 2) * _RECTANGLES
        return geometry.clip(np.rint(corners), self._odds.size).astype(np.int64)

    def sums(self, groups: Array) -> Array:
        """Return the sum over the union of each group of rectangles (Eq. 3).

        Inclusion and exclusion would take 2^n terms. Cutting the union into strips gives the same.
        """
        flat = np.ascontiguousarray(groups).reshape(-1, *groups.shape[-2:])
        by_top = np.take_along_axis(flat, np.argsort(flat[..., 1:2], axis=1, stable=True), axis=1)
        cuts = np.sort(np.concatenate([flat[..., 0], flat[..., 2]], axis=1))
        totals = np.zeros(len(flat))
        add_strips(self._integral, by_top, cuts, totals)
        return np.asarray(totals.reshape(groups.shape[:-2]) / np.prod(self._odds.scale))
