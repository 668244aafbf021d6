"""A track manager by confidences of start and end (Wu and Nevatia 2007, 6.2 and 6.4)."""

import math
from typing import Annotated

import numpy as np

from visiongraph import Columns, Costs, Detections, Frame, Matches, Node, Param, Status, Tracks
from visiongraph.toolkit import TIME_SLACK

from ..figure.qualities import MANAGED, NEEDS_OBJECTS, NEEDS_UNTILED
from ..maths.costs import matrix_of
from ..maths.inheritance import VOTE_COLUMNS, inherited, vote
from ..maths.track_confidence import (
    END_RATE,
    END_THRESHOLD,
    are_combined,
    end_confidence,
    start_confidence,
    ways,
)
from .births import Births, max_overlap_param, min_score_param
from .looks import LOOK_COLUMNS, Looks, checked, is_overdue, min_inside_param, show_share_param

_OWN = Columns(
    "hits",
    "hit_affinity",
    "misses",
    "miss_affinity",
    "seen_seconds",
    "unseen_seconds",
    internal=True,
)
"""The length of the current run of hits or misses, and the sum of the affinities in it."""


class Confidence(Node):
    """Confirm a track whose detections agree for long enough, and end one that stops looking right.

    A match's affinity is 1 less its cost in `costs`, or 1 without those. An unmatched track's is
    its column `affinity`, or 0. `carried_by` says what placed each track in this frame: a
    "combined" response or any whole detection, a lone "part", "mean shift", or the "prediction".
    """

    min_score: float = min_score_param()
    max_overlap: float = max_overlap_param()
    start_rate: float = Param(
        1.2,
        gt=0,
        doc="How fast matches add to a new track's confidence. Raise it to confirm tracks sooner.",
    )
    start_threshold: float = Param(
        0.83,
        ge=0,
        lt=1,
        doc="The confidence at which a track is confirmed. Raise it to wait longer.",
    )
    end_rate: float = Param(
        END_RATE,
        gt=0,
        doc="How fast misses add to the doubt about a track. Raise it to end tracks sooner.",
    )
    end_threshold: float = Param(
        END_THRESHOLD,
        ge=0,
        le=1,
        doc="The doubt at which a track ends. Raise it to keep tracks longer.",
    )
    max_unseen_seconds: float = Param(
        2.0,
        ge=0,
        doc="A track ends after this long without a detection, whatever its confidence. Raise "
        "it to bridge longer gaps.",
    )
    keep_seconds: float = Param(
        0.0,
        ge=0,
        doc="For this long after its last detection, a track that would end is only lost, and "
        "can be found again.",
    )
    min_inside: float = min_inside_param()
    min_part_score: float = Param(
        math.inf,
        doc="The least score of a lone body part that starts a track and helps to confirm it. "
        "Raise it to rely more on the combined responses.",
    )

    show_share: float | None = show_share_param()

    def start(self) -> None:
        vote.load()
        own = dict.fromkeys(_OWN.names, 0.0)
        self._births = Births(self.min_score, self.max_overlap, **own)
        self._looks = Looks(max(self.keep_seconds, self.max_unseen_seconds))

    def process(
        self,
        tracks: Annotated[Tracks, _OWN],
        detections: Annotated[Detections, NEEDS_OBJECTS, NEEDS_UNTILED],
        matches: Matches,
        frame: Frame,
        costs: Costs | None = None,
    ) -> Annotated[Tracks, _OWN, VOTE_COLUMNS, LOOK_COLUMNS, Columns("carried_by"), MANAGED]:
        if not detections.looked:
            tracks = self._looks.skip(tracks, frame)
            return tracks.with_unchecked(carried_by=ways(tracks, detections, tracks.detection))
        frame = self._looks.look(frame, detections)
        taken = matches.by_track(len(tracks), len(detections))
        shape = len(tracks), len(detections)
        sure_parts = ~are_combined(detections) & (detections.scores >= self.min_part_score)
        tracks, taken = self._births.add(tracks, detections, taken, sure_parts)
        if not len(tracks):
            return tracks
        affinity = np.nan_to_num(tracks.column_like("affinity", np.empty(0)))
        paired = 0 if costs is None else matrix_of(costs, shape)[matches.tracks, matches.detections]
        affinity[matches.tracks] = np.clip(1 - paired, 0, 1)
        seen, way = taken >= 0, ways(tracks, detections, taken)
        # By Fig. 17, a lone part keeps a track alive, but does not help to confirm it.
        hit = (way == "combined") | np.append(sure_parts, False)[taken]
        hits = seen * (tracks["hits"] + hit)
        hit_affinity = seen * (tracks["hit_affinity"] + hit * (hits > 1) * affinity)
        misses = ~seen * (tracks["misses"] + 1)
        miss_affinity = ~seen * (tracks["miss_affinity"] + affinity)
        unseen_seconds = ~seen * (tracks["unseen_seconds"] + frame.dt)
        waited = unseen_seconds + TIME_SLACK * frame.dt

        starts = start_confidence(hit_affinity, hits, self.start_rate) > self.start_threshold
        potential = (tracks.status == Status.TENTATIVE) & ~starts
        over = end_confidence(miss_affinity, misses, self.end_rate) > self.end_threshold
        seen_seconds = tracks["seen_seconds"] + seen * frame.dt
        over |= is_overdue(unseen_seconds - TIME_SLACK * frame.dt, seen_seconds, self.show_share)
        over = ~seen & (over | (waited >= self.max_unseen_seconds) | (tracks.status == Status.LOST))
        dropped = over & (potential | (waited > self.keep_seconds))
        dropped |= ~seen & self._looks.have_left(tracks.boxes, self.min_inside)
        tracks = tracks.with_unchecked(
            **inherited(tracks, detections, taken, (*_OWN.names, "carried_by")),
            **checked(tracks),
            hits=hits,
            hit_affinity=hit_affinity,
            misses=misses,
            miss_affinity=miss_affinity,
            seen_seconds=seen_seconds,
            unseen_seconds=unseen_seconds,
            carried_by=way,
            status=np.select([potential, over], [Status.TENTATIVE, Status.LOST], Status.CONFIRMED),
            seen=seen,
            detection=taken,
        )
        return tracks[np.flatnonzero(~dropped)]
