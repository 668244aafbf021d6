"""Skin as an adaptive box in the CbCr plane (Girondel et al. 2004, 2.3)."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Image, Mask, geometry

from ...declarations.qualities import NEEDS_COLOUR, SKIN
from ...maths.pictures.greyness import warn_if_grey
from ...people.skin_box import AdaptiveSkin, inside

_SAMPLE_STEP = 4


class SkinBox(AdaptiveSkin):
    """Mark skin: the pixels whose Cb and Cr lie in a box, which adapts to the skin that it finds.

    One box serves the whole picture, so tell it where skin is likely: it marks only within a
    mask, and learns only from the middles of `faces`. A picture without colour holds no evidence
    against skin, so all of it is marked.
    """

    min_side = 25

    def start(self) -> None:
        self._limits = self.first_limits()

    def after_cut(self) -> None:
        self._limits = self.first_limits()

    def process(
        self,
        image: Annotated[Image, NEEDS_COLOUR],
        mask: Mask | None = None,
        faces: Detections | None = None,
    ) -> Annotated[Mask, SKIN]:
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
