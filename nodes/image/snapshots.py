"""Fewer pictures, for a node that must wait for a tracker's late results."""

import math

from visiongraph import Frame, Image, Node, Param
from visiongraph.toolkit import TIME_SLACK

from ..maths.pictures.resizing import resized


class Snapshots(Node):
    """Pass the picture on only a few times a second, and None in between.

    While a tracker reads ahead, every picture that a later node needs waits in memory.
    """

    rate: float = Param(
        4.0,
        gt=0,
        doc="The number of pictures that are passed on in a second. More pictures take more "
        "memory.",
    )
    short_side: int = Param(
        720,
        ge=8,
        le=16_384,
        doc="A larger picture is shrunk until its shorter side has this many pixels.",
    )

    def start(self) -> None:
        self._last = -math.inf

    def process(self, image: Image, frame: Frame) -> Image | None:
        if (frame.time - self._last + TIME_SLACK * frame.dt) * self.rate < 1:
            return None
        self._last = frame.time
        return resized(image, min(self.short_side, *image.size))
