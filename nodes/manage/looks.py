"""What any manager does on the frames that the detector skipped, and where the picture ends."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from visiongraph import Columns, Detections, Frame, Param, Status, Tracks
from visiongraph.toolkit import Array, kernel

from ..maths import riders
from ..maths.overlap import picture_box, share_inside

LOOK_COLUMNS = Columns("unchecked", internal=True)
"""True for a track that was seen at the last look, on a frame that nobody looked at."""

# A wait of this many times the last is a hole in the input, and no mere low rate.
_STALL = 5
# Boxes that end this near to each other, in pixels, end at one edge, if there are so many.
_SAME_EDGE, _AT_AN_EDGE = 1.0, 3


@kernel("const float64[:, ::1]", "const float64[::1]")
def _shares_inside(boxes: Array, view: Array) -> Array:
    shares = np.empty(len(boxes))
    for n in range(len(boxes)):
        shares[n] = share_inside(boxes[n], view)
    return shares


def min_inside_param() -> Any:
    doc = "An unseen track ends when no more than this share of its box is in the picture."
    return Param(0.5, ge=0, le=1, doc=doc)


def show_share_param() -> Any:
    doc = (
        "A track is reported without a detection for at most this share of the time for which it "
        "was detected. Raise it to trust young tracks more."
    )
    return Param(None, ge=0, doc=doc)


def is_overdue(waited: Array, detected_seconds: Array, show_share: float | None) -> Array:
    """Clutter comes and goes, so a track earns the time that it may go undetected."""
    return (
        np.zeros(len(waited), bool)
        if show_share is None
        else waited > show_share * detected_seconds
    )


class Looks:
    """A manager counts hits, misses and time from look to look, as if nothing lay between."""

    def __init__(self, keep_seconds: float) -> None:
        _shares_inside.load()
        self._keep, self._skipped, self._pace = keep_seconds, 0.0, math.inf
        self._reach, self._touches = [-math.inf] * 4, [0] * 4
        self.view: Array = np.array([-np.inf, -np.inf, np.inf, np.inf])
        """The picture's box, as far as it is known."""
        self.stalled = False
        """Whether this look comes so late that every track has been unseen for too long."""

    def look(self, frame: Frame, detections: Detections) -> Frame:
        """The frame, with the time since the last look."""
        if self._skipped:
            frame, self._skipped = replace(frame, dt=frame.dt + self._skipped), 0.0
        self.stalled, self._pace = self._is_too_long(frame.dt), frame.dt
        if frame.size is None:
            self._find_edges(detections.boxes)
        elif math.isinf(self.view[2]):
            self.view = picture_box(frame)
        return frame

    def skip(self, tracks: Tracks, frame: Frame) -> Tracks:
        """The tracks go on as they stand, unless they have left or nobody looks any more."""
        self._skipped += frame.dt
        if not len(tracks) or self._is_too_long(self._skipped):
            return tracks[:0]
        carried = tracks.with_unchecked(
            **riders.carried(tracks, np.ones(len(tracks), bool)),
            seen=np.zeros(len(tracks), bool),
            detection=np.full(len(tracks), -1),
            unchecked=tracks["unseen_seconds"] == 0,
        )
        # Half a box may be outside and still be detected, so only the next look can judge that.
        gone = self.share_inside(tracks.boxes) <= 0.2
        if not gone.any():
            return carried
        kept = ~gone | tracks.column_like("swept", gone) & (tracks.status != Status.TENTATIVE)
        status = np.where(gone, Status.LOST, tracks.status)
        return carried.with_unchecked(status=status)[np.flatnonzero(kept)]

    def share_inside(self, boxes: Array) -> Array:
        return np.asarray(_shares_inside(boxes, self.view))

    def have_left(self, boxes: Array, min_inside: float = 0.5) -> Array:
        return self.share_inside(boxes) <= min_inside

    def _is_too_long(self, seconds: float) -> bool:
        return seconds > max(self._keep, _STALL * self._pace)

    def _find_edges(self, boxes: Array) -> None:
        """Detectors cut their boxes at the picture's edge, so many end there and none goes on."""
        if not len(boxes):
            return
        outermost = [*(-boxes[:, :2].min(axis=0)).tolist(), *boxes[:, 2:].max(axis=0).tolist()]
        for side, reach in enumerate(outermost):
            if reach > self._reach[side] + _SAME_EDGE:
                self._reach[side], self._touches[side] = reach, 0
            self._touches[side] += reach >= self._reach[side] - _SAME_EDGE
            edge = self._reach[side] if self._touches[side] >= _AT_AN_EDGE else math.inf
            # To the left and above, the picture goes on at least as far as 0.
            self.view[side] = edge if side > 1 else -max(self._reach[side], 0)


def checked(tracks: Tracks) -> dict[str, Array]:
    """The column's value after a look."""
    return {"unchecked": np.zeros(len(tracks), bool)}
