"""Skin as an adaptive box in the CbCr plane (Girondel et al. 2004, 2.3)."""

import cv2
import numpy as np

from visiongraph import Detections, Image, Mask, Node, Param, geometry
from visiongraph.messages.arrays import Array

from ..image.greyness import warn_if_grey

_SAMPLE_STEP = 4


def inside(ycrcb: Array, limits: Array) -> Array:
    """Which pixels lie within the limits: the lowest Cb and Cr, then the highest."""
    low_cb, low_cr, high_cb, high_cr = limits.tolist()
    bounds = np.array([0, low_cr, low_cb]), np.array([255, high_cr, high_cb])
    return np.asarray(cv2.inRange(ycrcb, *bounds) > 0)


class AdaptiveSkin(Node):
    """What the nodes with a skin box share."""

    cb: tuple[int, int] = Param((90, 130), doc="The first limits of Cb, which a box never leaves.")
    cr: tuple[int, int] = Param((130, 180), doc="Those of Cr.")
    min_side: int = Param(15, ge=1, le=255, doc="A box's final size. Higher marks more.")
    step: int = Param(
        1, ge=0, le=255, doc="How far a limit moves in a frame. Higher adapts sooner; 0 never."
    )

    def check_params(self) -> None:
        for name, (low, high) in (("cb", self.cb), ("cr", self.cr)):
            if not 0 <= low < high <= 255:
                raise ValueError(f"{name} needs two rising levels from 0 to 255; got {low}, {high}")

    def first_limits(self) -> Array:
        return np.array([self.cb, self.cr]).T.ravel()

    def adapted(self, limits: Array, skin: Array) -> Array:
        """A step towards the smallest box around the mean of these N x 3 pixels of skin."""
        if not len(skin):
            # The box has lost the skin, as when the light changes, so it opens again.
            goal = self.first_limits()
        else:
            lowest, highest = self.first_limits().reshape(2, 2)
            side = np.minimum(self.min_side, highest - lowest)
            low = np.rint(skin[:, :0:-1].mean(axis=0) - side / 2).clip(lowest, highest - side)
            goal = np.concatenate([low, low + side]).astype(int)
        return np.asarray(limits + (goal - limits).clip(-self.step, self.step))


class SkinBox(AdaptiveSkin):
    """Mark the pixels whose Cb and Cr lie in a box, which closes in on the skin that it finds.

    One box serves the whole picture, so tell it where skin is likely: it marks only within a
    mask, and learns only from the middles of `faces`. A picture without colour holds no evidence
    against skin, so all of it is marked.
    """

    min_side: int = Param(25, ge=1, le=255, doc="The box's final size. Higher marks more.")

    def start(self) -> None:
        self._limits = self.first_limits()

    def process(
        self, image: Image, mask: Mask | None = None, faces: Detections | None = None
    ) -> Mask:
        allowed = np.ones(image.size[::-1], np.bool_) if mask is None else mask.like(image)
        if warn_if_grey(self, image):
            return Mask(allowed, image.scale)
        pixels = image.to("ycrcb").pixels
        skin = inside(pixels, self._limits) & allowed
        if faces is None:
            samples = np.s_[::_SAMPLE_STEP, ::_SAMPLE_STEP]
            self._limits = self.adapted(self._limits, pixels[samples][skin[samples]])
        elif len(faces):
            middles = image.windows(geometry.scaled(faces.boxes, 0.6))
            found = np.concatenate([pixels[window][skin[window]] for window in middles])
            self._limits = self.adapted(self._limits, found)
        return Mask(skin, image.scale)
