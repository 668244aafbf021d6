"""How the view moved between two pictures, from corners followed by optical flow."""

from typing import Any

import cv2
import numpy as np

from visiongraph.toolkit import Array

LEAST_POINTS = 12
_STILL_PIXELS = 0.1


def similarity_between(
    before: Array, after: Array, allowed: Array | None, corners: int
) -> Array | None:
    """The 2 x 3 shift, turn and zoom between two grey pictures; None if still or unknown."""
    no_guess: Any = None
    points = cv2.goodFeaturesToTrack(
        before, corners, 0.01, max(min(before.shape) // 30, 1), mask=allowed
    )
    if points is None or len(points) < LEAST_POINTS:
        return None
    moved, found, _ = cv2.calcOpticalFlowPyrLK(before, after, points, no_guess, winSize=(15, 15))
    points, moved = (both.reshape(-1, 2)[found.ravel() == 1] for both in (points, moved))
    if len(points) < LEAST_POINTS or np.median(abs(moved - points).max(axis=1)) < _STILL_PIXELS:
        return None
    matrix, agree = cv2.estimateAffinePartial2D(points, moved, ransacReprojThreshold=1.0)
    # After a cut, few points agree on anything.
    trusted = matrix is not None and agree.sum() >= max(LEAST_POINTS, len(points) / 3)
    return matrix if trusted else None
