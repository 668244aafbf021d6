"""Interpolation across the frames in which a track was unseen."""

import math

import numpy as np

from visiongraph import Frame, Param, Status, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK

from .window import Refiner, Sightings


class FillGaps(Refiner):
    """Report an unseen track on the straight way between its last sighting and its next.

    An unseen track that does not come back in time is not reported.
    """

    max_gap_seconds: float = Param(
        1.5, ge=0, le=600, doc="The longest gap to fill. Higher delays more."
    )
    max_way: float = Param(
        math.inf, gt=0, doc="The longest way to fill, in the box's heights. Higher fills more."
    )
    max_share: float = Param(
        math.inf,
        gt=0,
        doc="The longest gap, as a share of a track's `seen_seconds`. Higher fills more.",
    )
    max_hidden: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="Most of a filled box that a seen track may cover. Higher reports more hidden ones.",
    )
    keep_ends: bool = Param(
        False, doc="True leaves it to the manager to show a track that does not come back."
    )

    def span(self, frame: Frame) -> float:
        return self.max_gap_seconds

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        unseen = np.flatnonzero(~tracks.seen & (tracks.status != Status.TENTATIVE))
        if not len(unseen):
            return tracks
        mine, rows = around.rows_in(tracks.ids[unseen])
        past = around.times[mine] < frame.time
        last, following = np.full(len(unseen), -1), np.full(len(unseen), len(around.ids))
        np.maximum.at(last, rows[past], mine[past])
        np.minimum.at(following, rows[~past], mine[~past])
        both = (last >= 0) & (following < len(around.ids))
        last, following, bridged = last[both], following[both], unseen[both]
        gap = around.times[following] - around.times[last]
        short = gap <= self.max_gap_seconds + TIME_SLACK * frame.dt
        start, end = (geometry.to_cxcywh(around.boxes[rows]) for rows in (last, following))
        short &= np.linalg.norm((end - start)[:, :2], axis=1) / self.max_way <= start[:, 3]
        short &= ~(gap / self.max_share > tracks.column_like("seen_seconds", gap)[bridged])

        share = ((frame.time - around.times[last]) / gap)[:, None]
        boxes, status = tracks.boxes.copy(), tracks.status.copy()
        boxes[bridged] = (1 - share) * around.boxes[last] + share * around.boxes[following]
        if self.max_hidden < 1:
            in_view = tracks.boxes[tracks.seen & (tracks.status == Status.CONFIRMED)]
            covered = geometry.intersections(boxes[bridged], in_view).max(axis=1, initial=0)
            short &= covered <= self.max_hidden * geometry.areas(boxes[bridged])
        status[bridged if self.keep_ends else unseen] = Status.LOST
        status[bridged[short]] = Status.CONFIRMED
        return tracks.with_columns(boxes=boxes, status=status)
