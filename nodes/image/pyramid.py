"""The image pyramid that window detectors scan."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from visiongraph.messages.arrays import Array


@dataclass(frozen=True)
class Level:
    """The picture, shrunk by a factor. Its pixels are made only when they are asked for."""

    source: Array
    factor: float

    @cached_property
    def size(self) -> tuple[int, int]:
        height, width = np.rint(np.array(self.source.shape[:2], np.float32) / self.factor)
        return int(width), int(height)

    @cached_property
    def pixels(self) -> Array:
        # The exact filter gives the same bytes on every processor, and is what OpenCV's scan uses.
        return cv2.resize(self.source, self.size, interpolation=cv2.INTER_LINEAR_EXACT)


def pyramid(pixels: Array, step: float, window: tuple[int, int]) -> Iterator[Level]:
    """The levels, each `step` times smaller than the last, for as long as the window fits."""
    factor = 1.0
    while all(
        round(w * factor) <= side for w, side in zip(window, pixels.shape[1::-1], strict=True)
    ):
        yield Level(pixels, float(np.float32(factor)))
        factor *= step
