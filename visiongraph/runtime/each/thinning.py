"""Leaves out most of the large pictures that would wait for a node that runs only now and then."""

import math

from ...messages import Frame
from ...messages.raster import Raster

_BYTES_A_SECOND, _LONGEST_GAP = 24e6, 0.25


def gap_between_pictures(frame: Frame, seconds: float | None) -> float:
    """The seconds from one picture that waits to the next, or 0 if all do.

    A node that runs only every so many `seconds` can do without most large pictures.
    """
    width, height = frame.size or (0, 0)
    gap = min(3 * width * height / _BYTES_A_SECOND, seconds or 0, _LONGEST_GAP)
    return gap if gap > frame.dt else 0.0


class Thinning:
    """Passes on some pictures of one wire. Which ones depends on their times alone."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds, self._period = seconds, -1

    def __call__(self, frame: Frame, picture: Raster | None) -> tuple[Raster | None]:
        if picture is not None and (gap := gap_between_pictures(frame, self._seconds)):
            last, self._period = self._period, math.floor(frame.time / gap)
            if self._period == last:
                return (None,)
        return (picture,)
