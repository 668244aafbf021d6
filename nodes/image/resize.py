"""Scaling to a working size."""

import math
from typing import Annotated

from visiongraph import Frame, Image, Node, Param
from visiongraph.toolkit import inside_bars

from ..declarations.qualities import SMALL
from ..maths.pictures.resizing import resized

# This is the limit on an input frame too.
_LONGEST_SIDE = 16_384


class Resize(Node):
    """Scale the picture to a fixed working size, keeping its aspect ratio.

    Boxes found in the result are still in the input's pixels. Black letterbox bars stay, and do not
    count towards the size.
    """

    stateless = True

    short_side: int = Param(
        288,
        ge=8,
        le=8192,
        doc="The shorter side, in pixels. Raising it finds smaller things, and is slower.",
    )
    max_zoom: float = Param(
        math.inf, ge=1, doc="The largest factor by which a small picture is enlarged."
    )
    photo_side: int | None = Param(
        None, ge=8, le=8192, doc="A separate `short_side` for photos, which may take more time."
    )

    def process(self, image: Image, frame: Frame | None = None) -> Annotated[Image, SMALL]:
        inside = min(image.pixels[inside_bars(image, frame)].shape[:2])
        wanted = self.photo_side if self.photo_side and frame and frame.photo else self.short_side
        short_side = wanted * min(image.size) / inside
        # A thin strip must not become endless.
        zoom = min(self.max_zoom, _LONGEST_SIDE / max(image.size))
        return resized(image, round(min(short_side, zoom * min(image.size))))
