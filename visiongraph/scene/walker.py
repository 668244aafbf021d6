"""A person in a synthetic scene: where they are, and what they look like."""

import colorsys
import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ..messages.arrays import Array

ASPECT = 0.38
"""A walker's width over their height."""
FACE = (0.30, 0.02, 0.70, 0.19)
"""The face's box, as fractions of the walker's box."""

_SKIN_TONES = ((140, 170, 225), (120, 155, 215), (100, 135, 195), (75, 105, 160))
_SPRITE = (76, 200)
_STRIDES_PER_HEIGHT = 1.2


@dataclass(frozen=True)
class Walker:
    """Someone who walks in straight lines between waypoints, and exists only between them."""

    path: Sequence[tuple[float, float, float]]
    """Waypoints in order: seconds, then the x and y of the feet in pixels."""
    height: float
    """The height in pixels."""

    def __post_init__(self) -> None:
        times = [point[0] for point in self.path]
        if len(times) < 2 or any(np.diff(times) <= 0) or self.height <= 0:
            raise ValueError("a walker needs a height, and two or more waypoints in order of time")

    def box(self, time: float) -> Array | None:
        """Return x1, y1, x2, y2 in whole pixels, not clipped, or None if the walker is absent."""
        times, xs, ys = np.array(self.path, float).T
        if not times[0] <= time <= times[-1]:
            return None
        width, height = max(round(self.height * ASPECT), 1), max(round(self.height), 1)
        left = round(np.interp(time, times, xs) - width / 2)
        bottom = round(np.interp(time, times, ys))
        return np.array([left, bottom - height, left + width, bottom])

    def _swing(self, time: float) -> float:
        """How far apart the legs are, from 0 to 1. It follows the distance walked."""
        points = np.array(self.path, float)
        walked = np.cumsum([0, *np.linalg.norm(np.diff(points[:, 1:], axis=0), axis=1)])
        strides = np.interp(time, points[:, 0], walked) / self.height * _STRIDES_PER_HEIGHT
        return abs(math.sin(2 * math.pi * strides))


class Appearance:
    """A walker's clothes and skin."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._skin = _SKIN_TONES[rng.integers(len(_SKIN_TONES))]
        # Hues stay away from those of skin.
        self._shirt = _random_colour(rng, (0.2, 0.85), (0.55, 0.9), (0.55, 0.95))
        self._trousers = _random_colour(rng, (0.5, 0.75), (0.3, 0.8), (0.15, 0.35))
        rows, columns = np.mgrid[: _SPRITE[1], : _SPRITE[0]]
        stripes = np.sin(rows * rng.uniform(0.2, 0.5) + columns * rng.uniform(-0.3, 0.3))
        weave = cv2.resize(rng.normal(0, 1, (40, 15)), _SPRITE)
        self._cloth = (1 + 0.14 * stripes + 0.07 * weave)[..., None]

    def sprite(self, size: tuple[int, int], swing: float) -> tuple[Array, Array]:
        """Return BGR pixels and the person's mask, which touches all four sides."""
        width, height = _SPRITE
        body = np.zeros((height, width, 3), np.uint8)
        for side in (-1, 1):
            foot = (38 + side * round(10 + 17 * swing), height)
            cv2.line(body, (38 + side * 11, 108), foot, self._trousers, 20)
            cv2.line(body, (38 + side * 24, 50), (38 + side * 32, 104), self._shirt, 14)
        cv2.rectangle(body, (15, 42), (61, 112), self._shirt, cv2.FILLED)
        shape = np.asarray(body.any(axis=2), np.uint8)
        body = (body * self._cloth).clip(0, 255).astype(np.uint8)

        skin = np.zeros_like(body)
        cv2.rectangle(skin, (32, 34), (44, 44), self._skin, cv2.FILLED)
        cv2.ellipse(skin, (38, 15), (16, 17), 0, 0, 360, (30, 35, 45), cv2.FILLED)
        cv2.ellipse(skin, (38, 21), (15, 17), 0, 0, 360, self._skin, cv2.FILLED)
        cv2.line(skin, (33, 30), (43, 30), (70, 70, 140), 2)
        for side in (-1, 1):
            cv2.circle(skin, (38 + side * 6, 18), 2, (40, 30, 30), cv2.FILLED)
            cv2.circle(skin, (38 + side * 32, 112), 6, self._skin, cv2.FILLED)
        bare = skin.any(axis=2)
        body[bare], shape[bare] = skin[bare], 1

        cover = cv2.resize(shape.astype(np.float32), size, interpolation=cv2.INTER_AREA)
        pixels = cv2.resize(body.astype(np.float32), size, interpolation=cv2.INTER_AREA)
        # Dividing by the cover takes the black surround out of the edge pixels.
        return pixels / np.maximum(cover, 1e-3)[..., None], cover > 0.2


def _random_colour(rng: np.random.Generator, *hsv_ranges: tuple[float, float]) -> tuple[int, ...]:
    rgb = colorsys.hsv_to_rgb(*(rng.uniform(low, high) for low, high in hsv_ranges))
    return tuple(round(255 * channel) for channel in reversed(rgb))
