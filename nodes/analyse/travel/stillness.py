"""Notices a camera that is not fixed."""

import numpy as np

from visiongraph import Image
from visiongraph.toolkit import Array

from ...maths.pictures.resizing import resized
from ...maths.pictures.view_change import similarity_between

_SHORT_SIDE, _CORNERS = 240, 150
# In pixels of that size, between two looks. A camera on a swaying pole stays below it.
_MOVED_PIXELS = 1.5
_LOOK_SECONDS = 0.2
# A lorry that fills the view looks like a pan, but not for this share of the time.
_MOVING_SHARE, _LEAST_LOOKS = 0.3, 4


class Stillness:
    def __init__(self) -> None:
        self._before: Array | None = None
        self._time = -np.inf
        self._looks = self._moves = 0

    @property
    def camera_moves(self) -> bool:
        return self._looks >= _LEAST_LOOKS and self._moves > _MOVING_SHARE * self._looks

    def see(self, image: Image, time: float) -> None:
        if time - self._time < _LOOK_SECONDS:
            return
        grey = resized(image, min(_SHORT_SIDE, *image.size)).to("grey").pixels
        before, self._before, self._time = self._before, grey, time
        if before is None or before.shape != grey.shape:
            return
        self._looks += 1
        if (matrix := similarity_between(before, grey, None, _CORNERS)) is not None:
            height, width = grey.shape
            corners = np.array([[0, 0, 1], [width, height, 1]])
            self._moves += int(abs(corners @ matrix.T - corners[:, :2]).max() > _MOVED_PIXELS)
