"""Several tracks in one detection (Girondel et al. 2004, 3.3)."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Matches, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import SHARED
from ..maths.assignment import to_matches


def shares_inside(boxes: Array, others: Array) -> Array:
    """Return the share of each box that lies in each of the others (intersection over area)."""
    areas = geometry.areas(boxes)[:, None].clip(1e-9)
    return np.asarray(geometry.intersections(boxes, others) / areas)


def with_members(
    tracks: Tracks, shares: Array, taken: Array, min_share: float, seconds: float
) -> Array:
    """Add to `taken`, for each unmatched confirmed track, the detection that covers it most."""
    hidden = tracks.column_like("hidden_seconds", tracks.confidence)
    joins = (taken < 0) & (tracks.status == Status.CONFIRMED) & ~(hidden > seconds)
    return np.where(joins & (shares.max(axis=1) >= min_share), shares.argmax(axis=1), taken)


class Groups(Node):
    """Let an unmatched track share the blob that it has merged into, as under occlusion.

    `track.pursuit_correct` then follows each member of the group by its own sides of the box.
    """

    stateless = True

    min_share: float = Param(
        0.7, gt=0, le=1, doc="The share of a track's box that must lie inside the detection."
    )
    min_growth: float = Param(
        1.5,
        ge=0,
        doc="The least area of a group, as a multiple of the box of the track that took it.",
    )
    hidden_seconds: float = Param(
        0.5,
        ge=0,
        doc="How long a track may share a detection that shows nothing of it. Raise it to keep "
        "occluded people, at the cost of more false tracks.",
    )

    def process(
        self, tracks: Tracks, detections: Detections, matches: Matches
    ) -> Annotated[Matches, SHARED]:
        if not len(matches):
            return matches
        shares = shares_inside(tracks.boxes, detections.boxes)
        # A detection that is unmatched, or hardly larger than its track, is no group.
        alone = geometry.areas(tracks.boxes)[matches.tracks]
        grown = geometry.areas(detections.boxes)[matches.detections] >= self.min_growth * alone
        shares[:, np.setdiff1d(np.arange(len(detections)), matches.detections[grown])] = 0
        taken = matches.by_track(*shares.shape)
        return to_matches(with_members(tracks, shares, taken, self.min_share, self.hidden_seconds))
