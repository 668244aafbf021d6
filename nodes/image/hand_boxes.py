"""Boxes that the user gives, to cover what the detectors miss."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import ConfigDict, with_config

from visiongraph import Frame
from visiongraph.toolkit import TIME_SLACK, Array

from ..declarations.places import in_pixels, mixes_units
from ..declarations.times import Seconds

Corners = tuple[float, float, float, float]


@with_config(ConfigDict(extra="forbid"))
@dataclass(frozen=True)
class HandBox:
    box: Corners
    seconds: tuple[Seconds, Seconds] = (0, math.inf)
    """The start and the end of the covering, counted from the first frame of the run."""
    moves_to: Corners | None = None
    """Where the box is at the end of that time. Its position is interpolated linearly."""
    photo: str | None = None
    """The photo that the box is for, if the input is a folder of photos."""

    def check(self) -> None:
        for x1, y1, x2, y2 in filter(None, (self.box, self.moves_to)):
            if not (x1 < x2 and y1 < y2 and math.isfinite(x1 + y1 + x2 + y2)):
                raise ValueError(
                    f"the box {_listed(x1, y1, x2, y2)} must be [left, top, right, bottom], "
                    "and not a corner and a size"
                )
        if mixes_units(np.reshape(self.box, (2, 2))):
            raise ValueError(f"the box {self} mixes shares of the picture with pixels")
        start, end = self.seconds
        if not 0 <= start <= end or (self.moves_to and end == math.inf):
            raise ValueError(f"the box {self} needs `seconds` as [start, end]")

    def at(self, frame: Frame, elapsed: float) -> Array | None:
        """Return the box in pixels, or None unless its time overlaps this frame's."""
        start, end = self.seconds
        if self.photo is not None and self.photo != frame.photo:
            return None
        slack = TIME_SLACK * frame.dt
        if not frame.photo and not start - frame.dt + slack < elapsed <= end + slack:
            return None
        first, last = (
            _box_in_pixels(corners, frame) for corners in (self.box, self.moves_to or self.box)
        )
        share = np.clip((elapsed - start) / (end - start), 0, 1) if end > start else 0
        return np.asarray(first + share * (last - first))

    def __str__(self) -> str:
        return _listed(*self.box) + f" of {self.photo}" * bool(self.photo)


def _box_in_pixels(box: Sequence[float], frame: Frame) -> Array:
    # Behind a turn or warp, any corner may be the top left one.
    corners = in_pixels("boxes", np.take(box, [(0, 1), (2, 1), (2, 3), (0, 3)]), frame)
    return np.concatenate([corners.min(axis=0), corners.max(axis=0)])


def _listed(*values: float) -> str:
    return f"[{', '.join(f'{value:g}' for value in values)}]"
