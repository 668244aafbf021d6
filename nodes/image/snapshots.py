"""Fewer pictures, for a node that must wait for a tracker's late results."""

import math

from visiongraph import Frame, Image, Node, Param
from visiongraph.toolkit import TIME_SLACK

from ..maths.pictures.resizing import resized


class Snapshots(Node):
    """Subsample the video: pass the picture on a few times a second, and None in between.

    A node behind a tracker that looks ahead then needs no second decoding of the video.
    """

    rate: float = Param(
        4.0, gt=0, doc="The number of pictures passed on in a second. More take more memory."
    )
    short_side: int = Param(
        720, ge=8, le=16_384, doc="A larger picture is shrunk to this shorter side, in pixels."
    )

    def start(self) -> None:
        self._last = -math.inf

    def process(self, image: Image, frame: Frame) -> Image | None:
        if (frame.time - self._last + TIME_SLACK * frame.dt) * self.rate < 1:
            return None
        self._last = frame.time
        return resized(image, min(self.short_side, *image.size))
