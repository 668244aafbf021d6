"""The image pyramid that window detectors scan."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from visiongraph.toolkit import Array

from .resizing import resized_pixels


@dataclass(frozen=True)
class Level:
    """The picture, shrunk by a factor. Its pixels are made only when they are asked for."""

    source: Array
    factor: float
    smooth: bool = False
    """Whether it is shrunk without aliasing, or as OpenCV's cascades are."""
    border: int = 0
    """The width of a replicated border, which lets a window hang over the edge."""

    @cached_property
    def size(self) -> tuple[int, int]:
        height, width = np.rint(np.array(self.source.shape[:2], np.float32) / self.factor)
        return int(width) + 2 * self.border, int(height) + 2 * self.border

    @cached_property
    def pixels(self) -> Array:
        size = self.size[0] - 2 * self.border, self.size[1] - 2 * self.border
        if self.smooth:
            pixels = resized_pixels(self.source, size)
        else:
            pixels = cv2.resize(self.source, size, interpolation=cv2.INTER_LINEAR_EXACT)
        if not self.border:
            return pixels
        return cv2.copyMakeBorder(pixels, *(self.border,) * 4, cv2.BORDER_REPLICATE)


def pyramid(
    pixels: Array, step: float, window: tuple[int, int], *, smooth: bool = False, border: int = 0
) -> Iterator[Level]:
    """Yield levels, each `step` times smaller than the last, for as long as the window fits."""
    factor, size = 1.0, pixels.shape[1::-1]
    while all(round(w * factor) <= side for w, side in zip(window, size, strict=True)):
        yield Level(pixels, float(np.float32(factor)), smooth, border)
        factor *= step
