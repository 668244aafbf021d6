"""The region model (Bhandarkar and Luo 2009, 4.1 and 5.1): sums of log odds over rectangles."""

import cv2
import numpy as np

from visiongraph import SoftMask, geometry
from visiongraph.toolkit import Array, helper, kernel

# A face is three rectangles, one above the other, in shares of its box. They come near its ellipse.
_RECTANGLES = np.array([(0.21, 0, 0.79, 0.2), (0.035, 0.2, 0.965, 0.8), (0.21, 0.8, 0.79, 1)])


@helper
def _sum(integral: Array, left: int, top: int, right: int, bottom: int) -> float:
    return float(
        integral[bottom, right]
        - integral[bottom, left]
        - integral[top, right]
        + integral[top, left]
    )


@kernel("const float64[:, ::1]", "const int64[:, :, ::1]", "const int64[:, ::1]", "float64[::1]")
def add_strips(integral: Array, groups: Array, cuts: Array, sums: Array) -> None:
    """A group's rectangles are in order of their tops, and its cuts are their sides, in order."""
    for n in range(len(groups)):
        for k in range(cuts.shape[1] - 1):
            start, end, done = cuts[n, k], cuts[n, k + 1], 0
            for m in range(groups.shape[1] if start < end else 0):
                if groups[n, m, 0] <= start < groups[n, m, 2] and groups[n, m, 3] > done:
                    sums[n] += _sum(
                        integral, start, max(groups[n, m, 1], done), end, groups[n, m, 3]
                    )
                    done = groups[n, m, 3]


def union_sums(integral: Array, groups: Array) -> Array:
    """Eq. 3: for each group of rectangles, the sum over their union.

    Inclusion and exclusion would take 2^n terms. Cutting the union into strips gives the same.
    """
    sums = np.zeros(len(groups))
    by_top = np.take_along_axis(groups, np.argsort(groups[..., 1:2], axis=1, stable=True), axis=1)
    cuts = np.sort(np.concatenate([groups[..., 0], groups[..., 2]], axis=1))
    add_strips(integral, by_top, cuts, sums)
    return sums


class Regions:
    """Faces are boxes in the input's pixels, and sums are over the input's pixels too."""

    def __init__(self, odds: SoftMask, threshold: float = 0) -> None:
        self._odds = odds
        self._integral = cv2.integral(odds.pixels - np.float32(threshold), sdepth=cv2.CV_64F)

    def rectangles(self, faces: Array) -> Array:
        """... x 3 x 4, in whole pixels of the mask."""
        boxes = self._odds.from_input(faces)[..., None, :]
        corners = (
            np.tile(boxes[..., :2], 2) + np.tile(boxes[..., 2:] - boxes[..., :2], 2) * _RECTANGLES
        )
        return geometry.clip(np.rint(corners), self._odds.size).astype(np.int64)

    def sums(self, groups: Array) -> Array:
        """Over the union of the rectangles along the last axis but one."""
        flat = np.ascontiguousarray(groups).reshape(-1, *groups.shape[-2:])
        totals = union_sums(self._integral, flat).reshape(groups.shape[:-2])
        return np.asarray(totals / np.prod(self._odds.scale))
