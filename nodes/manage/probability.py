"""Appearance and disappearance (Verma et al. 2003, 4.2; Bhandarkar and Luo 2009, section 8)."""

import math
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Node, Param, Status, Tracks
from visiongraph.toolkit import TIME_SLACK, Array

from ..figure.qualities import MANAGED, NEEDS_OBJECTS, NEEDS_RENEWED, NEEDS_UNTILED
from ..maths.inheritance import VOTE_COLUMNS, inherited, vote
from ..maths.overlap import outranked
from .births import Births, min_score_param
from .looks import LOOK_COLUMNS, Looks, checked, is_overdue, show_share_param

_CLOCKS = "unseen_seconds", "undetected_seconds", "spread_seconds", "overlap_seconds"
_OWN = Columns("hits", "evidence", "seen_seconds", *_CLOCKS, internal=True)
# The most overlap of a new track with one that has a detection.
_APART = 0.3
_CLINGING = 0.2


class Probability(Node):
    """Start a track at each new detection, and keep it while its tracker's confidence holds up.

    A track is seen if that is high enough, with or without a detection, so the detector need not
    search every frame. A hidden track is remembered, but not shown. Of two seen tracks on one
    object, the older goes on. Without a column `spread`, the rule on it is skipped. With a
    `show_share`, a track that is only predicted is judged by its confidence too.
    """

    min_score: float = min_score_param()
    min_probability: float = Param(
        0.05, ge=0, le=1, doc="A track counts as seen while its confidence is at least this."
    )
    return_probability: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="The confidence that a hidden track needs to count as seen again. Raise it if "
        "tracks come back on strangers.",
    )
    confirm_probability: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="The mean confidence that confirms a track. Raise it to drop more clutter.",
    )
    confirm_seconds: float = Param(
        0.2,
        ge=0,
        doc="How long a track must be seen before it is confirmed. Raise it to drop more clutter.",
    )
    confirm_hits: int = Param(
        1,
        ge=1,
        doc="How many detections a track must have had before it is confirmed. Raise it to drop "
        "more clutter.",
    )
    keep_seconds: float = Param(
        0.2,
        ge=0,
        doc="How long a hidden track is remembered. Raise it to keep the id of a face that is "
        "hidden for longer.",
    )
    max_undetected_seconds: float = Param(
        math.inf,
        ge=0,
        doc="A track is hidden after this long without a detection. The limit is never more "
        "than a quarter of a second for each detection that it has had.",
    )
    max_spread: float = Param(
        1.0,
        gt=0,
        doc="A track whose `spread` is above this has gone astray. Raise it to keep vaguer tracks.",
    )
    spread_seconds: float = Param(
        0.4, ge=0, doc="How long a track may be astray. Raise it to give it more time to recover."
    )
    max_shared: float = Param(
        0.6,
        gt=0,
        le=1,
        doc="Two tracks count as one if they share this much of the smaller box. Raise it to "
        "keep more tracks.",
    )
    overlap_seconds: float = Param(
        0.0,
        ge=0,
        doc="How long two tracks may overlap by `max_shared`. Raise it to let faces pass each "
        "other.",
    )

    show_share: float | None = show_share_param()

    def start(self) -> None:
        vote.load()
        self._births = Births(
            self.min_score, _APART, **dict.fromkeys(_OWN.names, 0.0) | {"hits": 0}
        )
        self._limits = self.keep_seconds, math.inf, self.spread_seconds, self.overlap_seconds
        self._looks, self._reads_the_picture = Looks(max(self.keep_seconds, 1)), False

    def process(
        self,
        tracks: Annotated[
            Tracks, _OWN, NEEDS_RENEWED.when(max_undetected_seconds=math.inf, show_share=None)
        ],
        detections: Annotated[Detections, NEEDS_OBJECTS, NEEDS_UNTILED],
        matches: Matches,
        frame: Frame,
    ) -> Annotated[Tracks, _OWN, VOTE_COLUMNS, LOOK_COLUMNS, MANAGED]:
        # A tracker that reads the picture itself has looked, whether the detector has or not.
        if len(tracks) and not (detections.looked or tracks.seen.any() or self._reads_the_picture):
            return self._looks.skip(tracks, frame)
        self._reads_the_picture |= bool(not detections.looked and tracks.seen.any())
        frame = self._looks.look(frame, detections)
        tracks, taken = self._births.add(
            tracks, detections, matches.by_track(len(tracks), len(detections))
        )
        if not len(tracks):
            return tracks
        slack, new = TIME_SLACK * frame.dt, tracks.status == Status.TENTATIVE
        seen, counts = self._counts(tracks, taken >= 0, new, frame.dt, looked=detections.looked)
        proven = (
            (counts["seen_seconds"] + slack >= self.confirm_seconds)
            & (counts["evidence"] >= self.confirm_probability)
            & (counts["hits"] >= self.confirm_hits)
        )
        # A tracker may cling to the edge of the picture, and drift on outside it.
        inside = self._looks.share_inside(tracks.boxes)
        ended = (taken < 0) & (inside <= np.where(seen, _CLINGING, 0.5))
        ended |= ~seen & new & (counts["unseen_seconds"] + slack >= self.confirm_seconds)
        for clock, limit in zip(_CLOCKS, self._limits, strict=True):
            ended |= (counts[clock] > 0) & (counts[clock] + slack >= limit)
        shown = np.where(seen, Status.CONFIRMED, Status.LOST)
        changed = inherited(tracks, detections, taken, _OWN.names)
        if "samples" in tracks and "pose" in changed:
            # Condensation's pose is better than that of one detection.
            changed["pose"] = np.where(np.isnan(tracks["pose"]), changed["pose"], tracks["pose"])
        tracks = tracks.with_unchecked(
            **changed,
            **counts,
            **checked(tracks),
            status=np.where(new & ~(proven & seen), Status.TENTATIVE, shown),
            seen=seen & tracks.seen,
            detection=taken,
        )
        return tracks[np.flatnonzero(~ended)]

    def _counts(
        self, tracks: Tracks, detected: Array, new: Array, dt: float, *, looked: bool
    ) -> tuple[Array, dict[str, Array]]:
        """Which tracks are seen, and the manager's own columns."""

        def clock(name: str, running: Array) -> dict[str, Array]:
            return {name: np.where(running, tracks[name] + dt, 0)}

        counts = {"hits": tracks["hits"] + detected} | clock("undetected_seconds", ~detected)
        lost = tracks.status == Status.LOST
        least = np.maximum(self.min_probability, lost * self.return_probability)
        seen = (tracks.seen | (self.show_share is not None) & ~new & ~lost) & (
            tracks.confidence >= least
        )
        undetected = counts["undetected_seconds"] - TIME_SLACK * dt
        if looked:
            seen &= ~is_overdue(undetected, counts["hits"] * dt, self.show_share)
        if self.max_undetected_seconds < math.inf:
            trusted = np.minimum(self.max_undetected_seconds, counts["hits"] / 4)
            seen &= undetected <= trusted
        seconds, double = tracks["seen_seconds"] + dt * seen, np.zeros(len(tracks), bool)
        ranks = seconds - 1e6 * (2 * new + lost)
        double[seen] = outranked(tracks.boxes[seen], ranks[seen], self.max_shared)
        # A plain mean at first, then a running one over twice the time to confirm.
        rate = dt / np.clip(seconds, dt, max(2 * self.confirm_seconds, dt))
        return seen, counts | {
            "evidence": tracks["evidence"] + rate * (tracks.confidence * seen - tracks["evidence"]),
            "seen_seconds": seconds,
            **clock("unseen_seconds", ~seen),
            **clock("spread_seconds", tracks.column_like("spread", seconds) > self.max_spread),
            **clock("overlap_seconds", double),
        }
