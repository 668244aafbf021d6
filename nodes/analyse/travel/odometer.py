"""Speed and distance from places that jitter."""

import math
from collections import deque

import numpy as np

from visiongraph.toolkit import Array

# A shorter span of places gives no speed worth telling.
_LEAST_SHARE = 0.4
# In the box's heights a second. What moves less in the picture is standing.
_STANDING = 0.06


class Odometer:
    """The speed is the slope of a line through the last places, and the distance is its sum.

    To add up the steps themselves would count all their jitter as a way.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._recent = deque[tuple[float, ...]]()
        self._is_filling = True
        """Whether the recent places are all that there have been."""
        self.speed, self.distance = math.nan, 0.0

    def add(self, time: float, place: Array, pixel: Array, height: float) -> None:
        """`place` is in the unit to measure in. `pixel` and `height` are in the picture."""
        recent = self._recent
        recent.append((time, *place.tolist(), *pixel.tolist()))
        while len(recent) > 2 and recent[1][0] <= time - self._seconds:
            recent.popleft()
            self._is_filling = False
        if len(recent) < 2:
            return
        rows = np.array(recent)
        offsets = rows[:, 0] - rows[:, 0].mean()
        slopes = offsets @ (rows[:, 1:] - rows[:, 1:].mean(axis=0)) / (offsets @ offsets)
        is_moving = math.hypot(*slopes[2:]) >= _STANDING * height
        speed, span = math.hypot(*slopes[:2]) * is_moving, time - recent[0][0]
        if self._is_filling:
            self.distance = speed * span
        else:
            self.distance += speed * (time - recent[-2][0])
        self.speed = speed if span >= _LEAST_SHARE * self._seconds else math.nan
