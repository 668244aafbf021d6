"""Change detection as a test of significance (Karlsson et al. 2008, II-B)."""

from typing import Annotated

import cv2
import numpy as np

from visiongraph import Image, InputError, Mask, Node, Param
from visiongraph.toolkit import Array

from ..declarations.qualities import MOTION, NEEDS_SCENE
from ..maths.pictures.greyness import is_grey


def require_same_size(image: Image, reference: Image) -> None:
    if reference.size != image.size:
        raise InputError(
            f"the reference is {reference} and the picture {image}: resize one of them."
        )


def difference_energy(pixels: Array, reference: Array, window: int) -> Array:
    """Sum the squared differences over the channels and over a window around each pixel."""
    squares = np.square(cv2.absdiff(pixels, reference), dtype=np.float32)
    if squares.ndim == 3:
        squares = cv2.transform(squares, np.ones((1, 3), np.float32))
    return cv2.boxFilter(squares, -1, (window, window), normalize=False)


class Change(Node):
    """Detect change: mark the pixels that differ from a reference by more than noise explains.

    Where nothing changed, the squared differences in a window, over the noise's variance, add up
    to a chi-square variable. A pixel is marked if its sum is too unlikely for that.
    """

    stateless = True

    noise: float = Param(
        12.0,
        gt=0,
        le=255,
        doc="The standard deviation of an unchanged pixel's difference. Raise it to mark less.",
    )
    window: int = Param(
        3,
        ge=1,
        le=99,
        doc="The side of the window, an odd number. Raising it gives rounder shapes.",
    )
    significance: float = Param(
        1e-6, gt=0, lt=1, doc="The false alarm probability at each pixel. Raise it to mark more."
    )

    def check_params(self) -> None:
        if self.window % 2 == 0:
            raise ValueError(f"window must be odd, so that it has a centre; it is {self.window}")

    def start(self) -> None:
        from scipy.special import chdtri

        self._limits = {
            channels: np.float32(
                self.noise**2 * chdtri(channels * self.window**2, self.significance)
            )
            for channels in (1, 3)
        }

    def process(
        self, image: Image, reference: Annotated[Image, NEEDS_SCENE]
    ) -> Annotated[Mask, MOTION]:
        require_same_size(image, reference)
        # Three copies of one channel are not three measurements.
        grey = is_grey(image) or reference.space == "grey"
        image = image.to("grey") if grey else image
        energy = difference_energy(image.pixels, reference.to(image.space).pixels, self.window)
        return Mask(energy > self._limits[1 if grey else 3], image.scale)
