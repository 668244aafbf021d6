"""Colour conversion."""

from typing import Annotated, Literal

from visiongraph import Image, Node, Param

from ..declarations.qualities import GREY


class Colour(Node):
    """Convert the picture to another colour space.

    Each node converts to the space that it needs. This one does it once for all that follow.
    """

    stateless = True

    space: Literal["bgr", "grey", "ycrcb", "hsv", "lab"] = Param(
        "grey", doc="The colour space to convert to, in OpenCV's 8-bit ranges."
    )

    def process(self, image: Image) -> Annotated[Image, GREY.when(space="grey")]:
        return image.to(self.space)
