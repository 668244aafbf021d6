"""Rotation of a picture by quarter turns, and of its boxes to and from the input."""

from dataclasses import dataclass

import cv2
import numpy as np

from visiongraph import Image
from visiongraph.toolkit import Array

_ROTATIONS = None, cv2.ROTATE_90_COUNTERCLOCKWISE, cv2.ROTATE_180, cv2.ROTATE_90_CLOCKWISE


def turned_pixels(pixels: Array, quarters: int) -> Array:
    """Return the pixels, rotated counter-clockwise by this many quarter turns."""
    rotation = _ROTATIONS[quarters % 4]
    return pixels if rotation is None else cv2.rotate(pixels, rotation)


def turned_boxes(boxes: Array, quarters: int, size: tuple[int, ...]) -> Array:
    """Return boxes on a picture of this width and height, as `turned_pixels` moves them."""
    for turn in range(quarters % 4):
        x1, y1, x2, y2 = boxes.T
        boxes = np.column_stack([y1, size[turn % 2] - x2, y2, size[turn % 2] - x1])
    return boxes


@dataclass(frozen=True)
class Turn:
    """How a picture was turned to be upright.

    The upright picture has coordinates of its own. They are scaled to lie inside the input's width
    and height, since a tracker ends the tracks that are outside those.
    """

    quarters: int = 0
    """The number of counter-clockwise quarter turns."""
    size: tuple[int, int] = (1, 1)
    """The width and height of the picture before the turn."""
    scale: tuple[float, float] = (1.0, 1.0)
    """The scale of the picture before the turn."""

    def applied_to(self, image: Image) -> Image:
        if not self.quarters:
            return image
        return Image(turned_pixels(image.pixels, self.quarters), self._upright_scale, image.space)

    def to_upright(self, boxes: Array) -> Array:
        """Convert boxes in the input to the upright picture's coordinates."""
        if not self.quarters:
            return boxes
        turned = turned_boxes(boxes * np.tile(self.scale, 2), self.quarters, self.size)
        return np.asarray(turned / np.tile(self._upright_scale, 2))

    def to_input(self, boxes: Array) -> Array:
        """Convert boxes in the upright picture's coordinates to the input."""
        if not self.quarters:
            return boxes
        size = self.size[:: -1 if self.quarters % 2 else 1]
        turned = turned_boxes(boxes * np.tile(self._upright_scale, 2), -self.quarters, size)
        return np.asarray(turned / np.tile(self.scale, 2))

    @property
    def _upright_scale(self) -> tuple[float, float]:
        factor = max(self.size) / min(self.size) if self.quarters % 2 else 1
        return self.scale[0] * factor, self.scale[1] * factor
