"""The region model (Bhandarkar and Luo 2009, 4.1 and 5.1): sums of log odds over rectangles."""

import cv2
import numpy as np

from visiongraph import SoftMask, geometry
from visiongraph.kernels import helper, kernel
from visiongraph.messages.arrays import Array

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


@kernel("const float64[:, ::1]", "const int64[:, :, ::1]")
def union_sums(integral: Array, groups: Array) -> Array:
    """Eq. 3: for each group of rectangles, the sum over their union.

    Inclusion and exclusion would take 2^n terms. Cutting the union into strips gives the same.
    """
    sums = np.zeros(len(groups))
    for n in range(len(groups)):
        rectangles = groups[n][np.argsort(groups[n, :, 1])]
        cuts = np.unique(rectangles[:, ::2].copy())
        for k in range(len(cuts) - 1):
            done = 0
            for left, top, right, bottom in rectangles:
                if left <= cuts[k] < right and bottom > done:
                    sums[n] += _sum(integral, cuts[k], max(top, done), cuts[k + 1], bottom)
                    done = bottom
    return sums


class Regions:
    """Faces are boxes in the input's pixels, and sums are over the input's pixels too."""

    def __init__(self, odds: SoftMask) -> None:
        self._odds, self._integral = odds, cv2.integral(odds.pixels, sdepth=cv2.CV_64F)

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
