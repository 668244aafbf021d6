"""Opening and closing."""

import cv2
import numpy as np

from visiongraph import Mask, Node, Param


class Morphology(Node):
    """Remove specks from a mask by morphological opening, then fill its gaps by closing."""

    stateless = True

    open_radius: int = Param(
        1,
        ge=0,
        le=100,
        doc="The opening's radius, in mask pixels. Raising it removes more specks and thin limbs.",
    )
    close_x: int = Param(
        0,
        ge=0,
        le=100,
        doc="The closing's radius across, in mask pixels. Raising it joins people side by side.",
    )
    close_y: int = Param(
        3,
        ge=0,
        le=100,
        doc="The closing's vertical radius, in mask pixels. Raise it to rejoin a split body.",
    )

    def process(self, mask: Mask) -> Mask:
        side = 2 * self.open_radius + 1
        cross = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side))
        pixels = cv2.morphologyEx(mask.uint8, cv2.MORPH_OPEN, cross)
        bar = np.ones((2 * self.close_y + 1, 2 * self.close_x + 1), np.uint8)
        return Mask(cv2.morphologyEx(pixels, cv2.MORPH_CLOSE, bar).view(np.bool_), mask.scale)
