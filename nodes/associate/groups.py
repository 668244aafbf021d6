"""Several tracks in one detection (Girondel et al. 2004, 3.3)."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Matches, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array

from ..figure.qualities import SHARED


def with_members(
    tracks: Tracks, shares: Array, taken: Array, min_share: float, seconds: float
) -> Array:
    """`taken`, where each confirmed track without a detection has the one that covers it most.

    `shares` is tracks x detections: how much of each track's box lies in each detection.
    """
    hidden = tracks.column_like("hidden_seconds", tracks.confidence)
    joins = (taken < 0) & (tracks.status == Status.CONFIRMED) & ~(hidden > seconds)
    return np.where(joins & (shares.max(axis=1) >= min_share), shares.argmax(axis=1), taken)


class Groups(Node):
    """Let a track that has no detection share the one that it has merged into.

    `track.pursuit_correct` then follows each member of the group by the sides that are their own.
    """

    stateless = True

    min_share: float = Param(
        0.7,
        gt=0,
        le=1,
        doc="The share of a track's box that must lie inside the detection. Raise it to find "
        "fewer groups.",
    )
    min_growth: float = Param(
        1.5,
        ge=0,
        doc="The least area of a group, as a multiple of the box of the track that took it. "
        "Raise it to find fewer groups.",
    )
    hidden_seconds: float = Param(
        0.5,
        ge=0,
        doc="How long a track may share a detection that shows nothing of it. Raise it to keep "
        "hidden people, at the price of more false tracks.",
    )

    def process(
        self, tracks: Tracks, detections: Detections, matches: Matches
    ) -> Annotated[Matches, SHARED]:
        if not len(matches):
            return matches
        shares = geometry.intersections(tracks.boxes, detections.boxes)
        shares /= geometry.areas(tracks.boxes)[:, None].clip(1e-9)
        # A detection that nobody took, or that is no larger than who took it, is no group.
        alone = geometry.areas(tracks.boxes)[matches.tracks]
        grown = geometry.areas(detections.boxes)[matches.detections] >= self.min_growth * alone
        shares[:, np.setdiff1d(np.arange(len(detections)), matches.detections[grown])] = 0
        taken = matches.by_track(*shares.shape)
        taken = with_members(tracks, shares, taken, self.min_share, self.hidden_seconds)
        return Matches(np.flatnonzero(taken >= 0), taken[taken >= 0])
