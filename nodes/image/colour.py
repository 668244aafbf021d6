"""Colour conversion."""

from visiongraph import Image, Node, Param
from visiongraph.messages.raster import ColourSpace


class Colour(Node):
    """Convert to another colour space.

    A node that needs some space converts by itself. This one does it once for all that follow.
    """

    stateless = True

    space: ColourSpace = Param("grey", doc="The space to convert to, in OpenCV's 8-bit ranges.")

    def process(self, image: Image) -> Image:
        return image.to(self.space)
