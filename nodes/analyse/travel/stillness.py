"""Detects camera motion, by how few corners stay in place under Lucas-Kanade optical flow."""

from typing import Any

import cv2
import numpy as np

from visiongraph import Image
from visiongraph.toolkit import Array

from ...maths.pictures.resizing import resized

_SHORT_SIDE, _CHECK_SECONDS = 240, 0.2
# Faint corners count too, and all keep apart, or one car would hold most of them.
_CORNERS, _QUALITY, _APART = 300, 0.001, 16
_STILL_PIXELS, _STILL_SHARE = 0.5, 0.2
_LEAST_CHECKS, _LEAST_CORNERS = 4, 20


class Stillness:
    def __init__(self) -> None:
        self._before: Array | None = None
        self._time = -np.inf
        self._checks = self._moves = 0

    @property
    def camera_moves(self) -> bool:
        """Whether most checks found motion. A lorry that fills the view fools only a few."""
        return self._checks >= _LEAST_CHECKS and self._moves > self._checks / 2

    def see(self, image: Image, time: float) -> None:
        if time - self._time < _CHECK_SECONDS:
            return
        detail = _detail(image)
        before, self._before, self._time = self._before, detail, time
        if before is None or before.shape != detail.shape:
            return
        points = cv2.goodFeaturesToTrack(before, _CORNERS, _QUALITY, _APART)
        if points is None or len(points) < _LEAST_CORNERS:
            return
        no_guess: Any = None
        moved, found, _ = cv2.calcOpticalFlowPyrLK(
            before, detail, points, no_guess, winSize=(15, 15)
        )
        stay = (abs(moved - points).max(axis=2) < _STILL_PIXELS) & (found == 1)
        self._checks += 1
        self._moves += int(stay.mean() < _STILL_SHARE)


def _detail(image: Image) -> Array:
    """High-pass filter the picture, since an automatic exposure changes its brightness."""
    grey = resized(image, min(_SHORT_SIDE, *image.size)).to("grey").pixels
    return cv2.addWeighted(grey, 2, cv2.blur(grey, (9, 9)), -2, 128)
