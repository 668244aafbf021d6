"""An adaptive range of skin colours: a box in the CbCr plane (Girondel et al. 2004, 2.3)."""

import cv2
import numpy as np

from visiongraph import Node, Param
from visiongraph.toolkit import Array


def inside(ycrcb: Array, limits: Array) -> Array:
    """Return which pixels lie within the limits: the lowest Cb and Cr, then the highest."""
    low_cb, low_cr, high_cb, high_cr = limits.tolist()
    bounds = np.array([0, low_cr, low_cb]), np.array([255, high_cr, high_cb])
    return np.asarray(cv2.inRange(ycrcb, *bounds) > 0)


class AdaptiveSkin(Node):
    """The skin box's adaptation and its parameters, for the nodes that use it."""

    cb: tuple[int, int] = Param(
        (90, 130), doc="The first limits of the colour channel Cb. The skin box never leaves them."
    )
    cr: tuple[int, int] = Param(
        (130, 180), doc="The first limits of the colour channel Cr. The skin box never leaves them."
    )
    min_side: int = Param(
        15,
        ge=1,
        le=255,
        doc="The side to which the skin box shrinks. Raise it to mark more pixels.",
    )
    step: int = Param(
        1,
        ge=0,
        le=255,
        doc="How far a limit moves in one frame. Raise it to adapt sooner; 0 turns that off.",
    )

    def check_params(self) -> None:
        for name, (low, high) in (("cb", self.cb), ("cr", self.cr)):
            if not 0 <= low < high <= 255:
                raise ValueError(f"{name} needs two rising levels from 0 to 255; got {low}, {high}")

    def first_limits(self) -> Array:
        return np.array([self.cb, self.cr]).T.ravel()

    def adapted(self, limits: Array, skin: Array) -> Array:
        """Move the limits a step towards the smallest box around these N x 3 pixels' mean."""
        if not len(skin):
            # The box has lost the skin, as when the light changes, so it opens again.
            goal = self.first_limits()
        else:
            lowest, highest = self.first_limits().reshape(2, 2)
            side = np.minimum(self.min_side, highest - lowest)
            low = np.rint(skin[:, :0:-1].mean(axis=0) - side / 2).clip(lowest, highest - side)
            goal = np.concatenate([low, low + side]).astype(int)
        return np.asarray(limits + (goal - limits).clip(-self.step, self.step))
