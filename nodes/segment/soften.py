"""From a mask to log odds."""

import cv2
import numpy as np

from visiongraph import Mask, Node, Param, SoftMask


class Soften(Node):
    """Turn a mask into log odds, for a node that needs those. Its edges become less sure."""

    stateless = True

    odds: float = Param(
        2.0, gt=0, le=100, doc="Log odds well inside the mask, and minus that outside it."
    )
    radius: int = Param(2, ge=0, le=100, doc="Of the blur, in the mask's pixels. Higher is softer.")

    def process(self, mask: Mask) -> SoftMask:
        signs = np.where(mask.pixels, np.float32(self.odds), np.float32(-self.odds))
        return SoftMask(cv2.blur(signs, (2 * self.radius + 1,) * 2), mask.scale)
