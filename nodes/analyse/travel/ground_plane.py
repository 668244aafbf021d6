"""The homography from a picture to flat ground (Hartley and Zisserman 2004, section 4.1)."""

from itertools import combinations

import cv2
import numpy as np

from visiongraph.toolkit import Array

# Three of four points count as collinear if their triangle is under this share of the largest.
_THINNEST = 0.01
_FAR_OFF = 1.5


class GroundPlane:
    def __init__(self, pixels: Array, metres: Array) -> None:
        """Fit four or more pairs of points. A ValueError says what is wrong with them."""
        for where, points in (("in the picture", pixels), ("on the ground", metres)):
            if not any(_span_a_plane(np.array(four)) for four in combinations(points, 4)):
                raise ValueError(
                    f"three of the points of `ground` lie on one line {where}. Choose points "
                    "that lie far apart, such as the corners of a rectangle"
                )
        # Surveyed coordinates are too large for OpenCV's single precision.
        self._origin = metres.mean(axis=0)
        self._radius = np.linalg.norm(metres - self._origin, axis=1).max()
        matrix = cv2.findHomography(pixels, metres - self._origin)[0]
        depths = np.zeros(1) if matrix is None else pixels @ matrix[2, :2] + matrix[2, 2]
        if not ((depths > 0).all() or (depths < 0).all()):
            raise ValueError(
                "no camera sees flat ground as `ground` says. The metres of two of its points "
                "are probably swapped"
            )
        self._matrix = matrix / depths.mean()
        self.misfit = float(np.linalg.norm(self(pixels) - metres, axis=1).max())
        """The largest error at the given points, in metres. Four always fit."""

    def __call__(self, pixels: Array) -> Array:
        """Map pixels to places on the ground. A pixel at or above the horizon gives NaN."""
        mapped = pixels @ self._matrix[:, :2].T + self._matrix[:, 2]
        depths = np.where(mapped[:, 2:] > 1e-3, mapped[:, 2:], np.nan)
        return np.asarray(mapped[:, :2] / depths + self._origin)

    def are_far_off(self, places: Array) -> Array:
        """Tell which places lie far outside the given points, where the homography extrapolates."""
        return np.asarray(np.linalg.norm(places - self._origin, axis=1) > _FAR_OFF * self._radius)


def _span_a_plane(points: Array) -> bool:
    areas = [abs(np.linalg.det([b - a, c - a])) for a, b, c in combinations(points, 3)]
    return bool(min(areas) > _THINNEST * max(areas))
