"""Speed and distance from noisy positions."""

import math
from collections import deque

import numpy as np

from visiongraph.toolkit import Array

# Positions that span less than this share of the time window give no speed.
_LEAST_SHARE = 0.4
# A box that moves by less than so many of its heights a second is standing.
_STANDING = 0.06


class Odometer:
    """Fits a velocity to the latest positions by least squares, and integrates the speed.

    Adding up the steps themselves would count all their jitter as distance.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._recent = deque[tuple[float, ...]]()
        self._is_filling = True
        """Whether no position has left the time window yet."""
        self.speed, self.distance = math.nan, 0.0

    def add(self, time: float, place: Array, pixel: Array, height: float) -> None:
        """Add a `place`, in the unit to measure in. `pixel` and `height` are in the picture."""
        recent = self._recent
        recent.append((time, *place.tolist(), *pixel.tolist()))
        while len(recent) > 2 and recent[1][0] <= time - self._seconds:
            recent.popleft()
            self._is_filling = False
        if len(recent) < 2:
            return
        rows = np.array(recent)
        offsets = rows[:, 0] - rows[:, 0].mean()
        velocity = offsets @ (rows[:, 1:] - rows[:, 1:].mean(axis=0)) / (offsets @ offsets)
        is_moving = math.hypot(*velocity[2:]) >= _STANDING * height
        speed, span = math.hypot(*velocity[:2]) * is_moving, time - recent[0][0]
        if self._is_filling:
            self.distance = speed * span
        else:
            self.distance += speed * (time - recent[-2][0])
        self.speed = speed if span >= _LEAST_SHARE * self._seconds else math.nan
