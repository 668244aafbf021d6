"""A track manager that counts detections and the time without one."""

import math
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Node, Param, Status, Tracks
from visiongraph.toolkit import TIME_SLACK, Array, kernel

from ..figure.qualities import MANAGED, NEEDS_OBJECTS, NEEDS_UNTILED
from ..maths.inheritance import VOTE_COLUMNS, inherited, vote
from ..maths.overlap import overlap_of, share_inside
from ..maths.scores import scores_for
from .births import Births, max_overlap_param, min_score_param
from .looks import LOOK_COLUMNS, Looks, checked, min_inside_param

_OWN = Columns("hits", "seen_seconds", "unseen_seconds", internal=True)
CountedTracks = Annotated[Tracks, _OWN]

_TENTATIVE, _CONFIRMED, _LOST = (int(status) for status in Status)
_ENDED = -1
_HIDDEN_SHARE = 0.5


@kernel(
    "int64[::1]",
    "int64[::1]",
    "float64[::1]",
    "float64[::1]",
    "const float64[:, ::1]",
    "const boolean[::1]",
    "const int64[::1]",
    "const float64[::1]",
    "float64",
    "const float64[::1]",
    "UniTuple(float64, 8)",
)
def age(
    status: Array,
    hits: Array,
    seen_seconds: Array,
    unseen_seconds: Array,
    boxes: Array,
    swept: Array,
    taken: Array,
    scores: Array,
    dt: float,
    view: Array,
    rules: tuple[float, ...],
) -> bool:
    """Update every track's counts and status. Returns whether any has ended."""
    confirm_hits, confirm_seconds, sure_score, show, show_hidden, show_share, keep = rules[:-1]
    min_inside = rules[-1]
    ended = False
    for n in range(len(status)):
        if taken[n] >= 0:
            hits[n] += 1
            seen_seconds[n] += dt
            unseen_seconds[n] = 0
            long_enough = seen_seconds[n] + TIME_SLACK * dt >= confirm_seconds
            proven = hits[n] >= confirm_hits and (long_enough or scores[taken[n]] >= sure_score)
            if proven or status[n] != _TENTATIVE:
                status[n] = _CONFIRMED
            continue
        unseen_seconds[n] += dt
        waited = unseen_seconds[n] - TIME_SLACK * dt
        left = share_inside(boxes[n], view) <= min_inside
        if status[n] == _TENTATIVE or waited > keep or (left and not swept[n]):
            status[n], ended = _ENDED, True
            continue
        limit = show
        for other in range(len(status) if show < waited <= show_hidden else 0):
            if taken[other] >= 0 and overlap_of(boxes[n], boxes[other], 0.0)[1] > _HIDDEN_SHARE:
                limit = show_hidden
        if left or waited > min(limit, show_share * seen_seconds[n]):
            status[n] = _LOST
    return ended


class Hits(Node):
    """Start a track at each unmatched detection, confirm it by its hits, and end it when unseen.

    A tentative track ends at its first miss, and any unseen one when it has left the picture.
    A frame that the detector skipped is no miss. A track has the extra columns of its latest
    detection, and the class that most of them had.
    """

    min_score: float = min_score_param()
    max_overlap: float = max_overlap_param()
    confirm_hits: int = Param(
        3,
        ge=1,
        doc="The number of detections in a row that confirm a track. Raise it to drop more "
        "clutter.",
    )
    confirm_seconds: float = Param(
        0.25,
        ge=0,
        doc="The time that those detections must also cover. Raise it to drop more clutter.",
    )
    sure_score: float = Param(
        math.inf,
        doc="A track with a detection that scores this much need not wait for `confirm_seconds`.",
    )
    confirm_first: bool = Param(
        False,
        doc="With true, whatever is there on the first frame, or after a cut, is confirmed at "
        "once.",
    )
    show_seconds: float = Param(
        0.5, ge=0, doc="How long an unseen track is still reported. Raise it to bridge longer gaps."
    )
    show_hidden_seconds: float = Param(
        0.0,
        ge=0,
        doc="A longer `show_seconds`, which applies while a seen track covers half of the "
        "unseen one.",
    )
    show_share: float = Param(
        0.15,
        ge=0,
        doc="An unseen track is reported for at most this share of the time for which it was "
        "seen. Raise it to trust young tracks more.",
    )
    keep_seconds: float = Param(
        2.0,
        ge=0,
        doc="How long an unseen track is remembered. Raise it to keep the id of someone who is "
        "hidden for longer.",
    )
    min_inside: float = min_inside_param()

    def start(self) -> None:
        age.load()
        vote.load()
        self._births = Births(
            self.min_score, self.max_overlap, hits=0, seen_seconds=0.0, unseen_seconds=0.0
        )
        self._looks, self._is_first = Looks(self.keep_seconds), True
        self._rules = (
            float(self.confirm_hits),
            self.confirm_seconds,
            self.sure_score,
            self.show_seconds,
            self.show_hidden_seconds,
            self.show_share,
            self.keep_seconds,
            self.min_inside,
        )

    def after_cut(self) -> None:
        self._is_first = True

    def process(
        self,
        tracks: CountedTracks,
        detections: Annotated[Detections, NEEDS_OBJECTS, NEEDS_UNTILED],
        matches: Matches,
        frame: Frame,
    ) -> Annotated[Tracks, _OWN, VOTE_COLUMNS, LOOK_COLUMNS, MANAGED]:
        if not detections.looked:
            return self._looks.skip(tracks, frame)
        frame = self._looks.look(frame, detections)
        if self._looks.stalled:
            tracks, matches = Tracks.empty(), Matches.empty()
        is_first, self._is_first = self._is_first, False
        taken = matches.by_track(len(tracks), len(detections))
        tracks, taken = self._births.add(tracks, detections, taken)
        if not len(tracks):
            return tracks

        counts = {name: tracks[name].copy() for name in ("status", *_OWN.names)}
        if is_first and self.confirm_first:
            counts["status"][taken >= 0] = _CONFIRMED
        scores, view = scores_for(self.sure_score, detections), self._looks.view
        swept = tracks.column_like("swept", tracks.seen)
        ended = age(
            *counts.values(), tracks.boxes, swept, taken, scores, frame.dt, view, self._rules
        )
        tracks = tracks.with_unchecked(
            **inherited(tracks, detections, taken, _OWN.names),
            **counts,
            **checked(tracks),
            seen=taken >= 0,
            detection=taken,
        )
        return tracks[np.flatnonzero(tracks.status != _ENDED)] if ended else tracks
