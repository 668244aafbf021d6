"""Tells a resized picture from a copied crop, turn or warp, by what the two show."""

import cv2
import numpy as np

from ..messages import Image
from ..messages.arrays import Array

# Correlations: of a plain resize, and the least of a part that is found again.
_SAME, _FOUND = 0.99, 0.9
_LEAST_SIDE = 16
_FEATURE_SIDE = 640
_LEAST_MATCHES = 25
_MOVED = 0.03
"""The share of a side by which a corner must move."""


def is_other_view(made: Image, given: Image) -> bool:
    """Whether a picture plainly shows a part of another, or shows it turned. In doubt, False."""
    part, whole = made.to("grey").pixels, given.to("grey").pixels
    if min(*part.shape, *whole.shape) < _LEAST_SIDE or not np.ptp(part):
        return False
    as_resize = _best_match(part, cv2.resize(whole, made.size, interpolation=cv2.INTER_AREA))
    if as_resize > _SAME:
        return False
    as_part = max(_best_match(np.rot90(part, turns), whole) for turns in range(4))
    if as_part > max(_FOUND, (1 + as_resize) / 2):
        return True
    return as_resize < _FOUND and _features_moved(part, whole)


def _best_match(part: Array, whole: Array) -> float:
    if part.shape[0] > whole.shape[0] or part.shape[1] > whole.shape[1]:
        return -1.0
    return float(cv2.matchTemplate(whole, np.ascontiguousarray(part), cv2.TM_CCOEFF_NORMED).max())


def _features_moved(part: Array, whole: Array) -> bool:
    """Whether SIFT features agree on an affine map that is no mere resize."""
    shares, descriptors = [], []
    for pixels in (part, whole):
        zoom = min(_FEATURE_SIDE / max(pixels.shape), 1)
        small = cv2.resize(pixels, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
        points, described = cv2.SIFT.create(1000).detectAndCompute(small, None)
        if len(points) < _LEAST_MATCHES:
            return False
        shares.append(np.array([point.pt for point in points]) / small.shape[::-1])
        descriptors.append(described)
    nearest = cv2.BFMatcher().knnMatch(descriptors[0], descriptors[1], k=2)
    pairs = [(a.queryIdx, a.trainIdx) for a, b in nearest if a.distance < 0.75 * b.distance]
    if len(pairs) < _LEAST_MATCHES:
        return False
    starts, ends = (side[rows] for side, rows in zip(shares, np.transpose(pairs), strict=True))
    matrix, agree = cv2.estimateAffine2D(starts, ends, ransacReprojThreshold=0.005)
    if matrix is None or agree.sum() < _LEAST_MATCHES:
        return False
    corners = np.array([[0, 1, 0, 1], [0, 0, 1, 1], [1, 1, 1, 1]])
    return bool(abs(matrix @ corners - corners[:2]).max() > _MOVED)
