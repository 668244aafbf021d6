"""Masks from brightness and from colour."""

from typing import Annotated, Literal

import cv2
import numpy as np

from visiongraph import Image, Mask, Node, Param

from ..declarations.qualities import NEEDS_COLOUR

_SETTINGS = {"level": "fixed", "radius": "adaptive", "offset": "adaptive"}
_LAST_HUE = 179
# Otsu's method splits even the noise of a blank picture, into halves closer than this.
_LEAST_CONTRAST = 12


class Threshold(Node):
    """Mark the pixels that are brighter than a threshold, or with `dark` those that are darker."""

    stateless = True

    method: Literal["fixed", "otsu", "adaptive"] = Param(
        "fixed",
        doc="A fixed `level`; the level that Otsu's method finds for each picture; or the mean "
        "around each pixel, which suits uneven light.",
    )
    dark: bool = Param(False, doc="Mark dark objects on a bright background.")
    level: int | None = Param(
        None, ge=0, le=255, doc="For `fixed`: the highest grey level that is dark. Unset, 127."
    )
    radius: int | None = Param(
        None,
        ge=1,
        le=1000,
        doc="For `adaptive`: how far the mean reaches, in this picture's pixels. Raise it if "
        "objects come out hollow. Unset, an eighth of the shorter side.",
    )
    offset: int | None = Param(
        None,
        ge=0,
        le=255,
        doc="For `adaptive`: a pixel must differ from the mean by more than this. Raising it "
        "marks less noise. Unset, 10.",
    )

    def check_params(self) -> None:
        for name, method in _SETTINGS.items():
            if getattr(self, name) is not None and self.method != method:
                raise ValueError(f"`{name}` takes effect only with `method: {method}`")

    def process(self, image: Image) -> Mask:
        grey = image.to("grey").pixels
        if self.method == "adaptive":
            side = 2 * (self.radius or max(min(image.size) // 8, 1)) + 1
            offset = 10 if self.offset is None else self.offset
            mean, above = cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY
            source = ~grey if self.dark else grey
            marked = cv2.adaptiveThreshold(source, 1, mean, above, side, -offset)
        else:
            kind = cv2.THRESH_BINARY_INV if self.dark else cv2.THRESH_BINARY
            kind |= cv2.THRESH_OTSU if self.method == "otsu" else 0
            _, marked = cv2.threshold(grey, 127 if self.level is None else self.level, 1, kind)
        if self.method == "otsu":
            inside, outside = (cv2.mean(grey, part)[0] for part in (marked, 1 - marked))
            if marked.min() == marked.max() or abs(inside - outside) < _LEAST_CONTRAST:
                self.warn("a picture is almost blank, so Otsu's method finds no objects in it.")
                marked = np.zeros_like(marked)
        return Mask(marked.view(np.bool_), image.scale)


class ColourRange(Node):
    """Mark the pixels whose three channels all lie in a range, ends included.

    The values are OpenCV's: hue runs from 0 to 179, and all others from 0 to 255. A range of hues
    may wrap round, so red is from `[170, 80, 50]` to `[10, 255, 255]`.
    """

    stateless = True

    space: Literal["hsv", "bgr", "ycrcb", "lab"] = Param("hsv", doc="The range's colour space.")
    low: tuple[int, int, int] = Param((0, 80, 50), doc="The lowest value of each channel.")
    high: tuple[int, int, int] | None = Param(
        None, doc="The highest value of each channel. Unset, there is no upper limit."
    )

    def check_params(self) -> None:
        low, high, has_hue = self.low, self.high or (255, 255, 255), self.space == "hsv"
        if min(*low, *high) < 0 or max(*low, *high) > 255:
            raise ValueError("the values of `low` and `high` must lie from 0 to 255")
        # 180 is often written for the end of the circle.
        if has_hue and (low[0] > _LAST_HUE or (self.high and high[0] > _LAST_HUE + 1)):
            raise ValueError(f"hue runs from 0 to {_LAST_HUE}, so halve a value in degrees")
        if np.greater(low, high)[has_hue:].any():
            raise ValueError("`low` is above `high`, and only a range of hues can wrap round")

    def process(self, image: Annotated[Image, NEEDS_COLOUR]) -> Mask:
        pixels, low, high = image.to(self.space).pixels, self.low, self.high or (255, 255, 255)
        ranges = [(low, high)]
        if low[0] > high[0]:
            ranges = [(low, (255, *high[1:])), ((0, *low[1:]), high)]
        marked = [cv2.inRange(pixels, np.array(start), np.array(end)) for start, end in ranges]
        return Mask(np.any(marked, axis=0), image.scale)
