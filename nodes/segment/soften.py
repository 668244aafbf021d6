"""From a mask to log odds."""

import cv2
import numpy as np

from visiongraph import Mask, Node, Param, SoftMask


class Soften(Node):
    """Turn a binary mask into log odds, for a node that needs those, with its edges blurred."""

    stateless = True

    odds: float = Param(
        2.0,
        gt=0,
        le=100,
        doc="The log odds well inside the mask. Well outside it, they are the negative of this.",
    )
    radius: int = Param(
        2, ge=0, le=100, doc="The radius of the blur, in mask pixels. Raise it for softer edges."
    )

    def process(self, mask: Mask) -> SoftMask:
        signs = np.where(mask.pixels, np.float32(self.odds), np.float32(-self.odds))
        return SoftMask(cv2.blur(signs, (2 * self.radius + 1,) * 2), mask.scale)
