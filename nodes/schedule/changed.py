"""What a periodic search need not cover again."""

import math

import cv2

from visiongraph import Frame, Image, Mask, Node, Param

from ..maths.pictures.resizing import resized
from ..maths.pictures.small import halved_grey

# Shrinking the picture to this shorter side averages the sensor's noise away.
_SHORT_SIDE = 144


class Changed(Node):
    """Mark what differs from the last picture that this node saw (frame differencing).

    With the `when` of a periodic search, that is what has changed since the last search. The
    result is None, which stands for everything, at the start, after a cut, and now and then.
    """

    levels: int = Param(12, ge=0, le=255, doc="The greatest difference in grey that is no change.")
    all_seconds: float = Param(
        10.0, ge=0, doc="How often the result is everything, which catches slow changes."
    )

    def start(self) -> None:
        self._last: Image | None = None
        self._all_at = -math.inf

    def after_cut(self) -> None:
        self.start()

    def process(self, image: Image, frame: Frame) -> Mask | None:
        grey = halved_grey(image)
        small = resized(grey, min(_SHORT_SIDE, *grey.size))
        last, self._last = self._last, small
        is_due = frame.time - self._all_at >= self.all_seconds
        if last is None or last.size != small.size or frame.photo or is_due:
            self._all_at = frame.time
            return None
        return Mask(
            cv2.absdiff(small.pixels, last.pixels) > self.levels, small.scale, view=small.view
        )
