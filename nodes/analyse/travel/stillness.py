"""Notices a camera that is not fixed, by how few corners of the picture stay in their places."""

from typing import Any

import cv2
import numpy as np

from visiongraph import Image
from visiongraph.toolkit import Array

from ...maths.pictures.resizing import resized

_SHORT_SIDE, _LOOK_SECONDS = 240, 0.2
# Faint corners count too, and all keep apart, or one car would hold most of them.
_CORNERS, _QUALITY, _APART = 300, 0.001, 16
_STILL_PIXELS, _STILL_SHARE = 0.5, 0.2
_LEAST_LOOKS, _LEAST_CORNERS = 4, 20


class Stillness:
    def __init__(self) -> None:
        self._before: Array | None = None
        self._time = -np.inf
        self._looks = self._moves = 0

    @property
    def camera_moves(self) -> bool:
        """A lorry that fills the view looks like a pan, but not for most of the time."""
        return self._looks >= _LEAST_LOOKS and self._moves > self._looks / 2

    def see(self, image: Image, time: float) -> None:
        if time - self._time < _LOOK_SECONDS:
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
        self._looks += 1
        self._moves += int(stay.mean() < _STILL_SHARE)


def _detail(image: Image) -> Array:
    """Without the brightness, which an automatic exposure changes."""
    grey = resized(image, min(_SHORT_SIDE, *image.size)).to("grey").pixels
    return cv2.addWeighted(grey, 2, cv2.blur(grey, (9, 9)), -2, 128)
