"""Tracking by overlap, forward and backward (Girondel et al. 2004, 2.2)."""

from typing import Annotated, NamedTuple

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import NEEDS_PEOPLE, NEW_ROWS, SHARED, UNSHARED
from ..maths.assignment import assign, load_assignment, to_matches
from ..maths.hulls import hull
from ..people.body import ASPECT
from ..people.person_size import SizeByRow
from .groups import shares_inside, with_members

_SMALL_PERSON = 1 / 8
# A box under this share of a person's makes no merge or split, and is no member of a group.
_MIN_PERSON_SHARE = 0.25


def mutual_best(overlaps: Array) -> Matches:
    """Match the pairs that are each other's first choice, then the same among the rest.

    The largest overlap left is always such a pair, so that is a greedy assignment.
    """
    return assign(-overlaps.astype(float), 0.0, greedy=True)


def events(before: Array, now: Array, share: float) -> Array:
    """Label each box "merge" if several went into it, and "split" if it is one of several."""
    happened = np.full(len(now), "", "U5")
    if len(before) and len(now):
        overlaps = geometry.intersections(before, now)
        went = overlaps.argmax(axis=1)[overlaps.max(axis=1) > share * geometry.areas(before)]
        came, old = overlaps.argmax(axis=0), overlaps.max(axis=0) > share * geometry.areas(now)
        happened[old & (np.bincount(came[old], minlength=len(before))[came] > 1)] = "split"
        happened[np.bincount(went, minlength=len(now)) > 1] = "merge"
    return happened


class Links(NamedTuple):
    out: Annotated[Matches, SHARED, UNSHARED.when(hidden_seconds=0)]
    people: Annotated[Detections, Columns("event"), NEW_ROWS]


class ForwardBackward(Node):
    """Link each track and detection that overlap each other more than they overlap any other.

    It first rejoins the fragments of a person, and the matches refer to the resulting `people`.
    Their column `event` says "merge" or "split" in the frame in which that happens. Their score is
    their box's share of a person's, up to 1. Without a `size`, a person is an eighth of the picture
    high for the score, and as large as their track for their fragments. `cut` holds the same blobs,
    cut where they seem to be several people, which finds people who enter together.
    """

    piece: float = Param(
        0.6,
        ge=0,
        le=1,
        doc="A box under this share of a person's box is a fragment. Raise it to rejoin more.",
    )
    whole: float = Param(
        1.8, ge=1, doc="The largest box that fragments may form, as a multiple of a person's box."
    )
    min_share: float = Param(
        0.3,
        gt=0,
        le=1,
        doc="The share of a box that must lie inside another to count as part of it.",
    )
    hidden_seconds: float = Param(
        0.0,
        ge=0,
        doc="How long a confirmed track may share a detection that shows nothing of it. Raise "
        "it to keep occluded people, at the cost of more false tracks. At 0, a merge ends "
        "all tracks but one.",
    )

    def start(self) -> None:
        load_assignment(greedy=True)
        self.after_cut()

    def after_cut(self) -> None:
        self._last = np.empty((0, 4))

    def process(
        self,
        tracks: Tracks,
        detections: Annotated[Detections, NEEDS_PEOPLE],
        frame: Frame,
        size: SizeByRow | None = None,
        cut: Detections | None = None,
    ) -> Links:
        if cut is not None:
            detections = self._parted(tracks, detections, cut)
        people = self._rejoined(tracks, detections, size)
        size = size or SizeByRow(_SMALL_PERSON * frame.size[1] if frame.size else 0, 0, ASPECT)
        shares = geometry.areas(people.boxes) / size.areas(people.boxes[:, 3])
        people, whole = people.with_columns(scores=shares.clip(max=1)), shares >= _MIN_PERSON_SHARE
        if frame.size:
            # Someone comes into the picture limb by limb.
            whole &= (people.boxes[:, 0] > 0) & (people.boxes[:, 2] < frame.size[0] - 1)
        happened = np.full(len(people), "", "U5")
        happened[whole] = events(self._last, people.boxes[whole], self.min_share)
        self._last = people.boxes[whole]
        return Links(self._linked(tracks, people, size), people.with_unchecked(event=happened))

    def _linked(self, tracks: Tracks, people: Detections, size: SizeByRow) -> Matches:
        overlaps = geometry.intersections(tracks.boxes, people.boxes)
        if not (self.hidden_seconds and overlaps.size):
            return mutual_best(overlaps)
        # Everyone in a group overlaps it fully, so size alone would decide who keeps a fragment.
        shares = shares_inside(tracks.boxes, people.boxes)
        rank = np.where(tracks.status == Status.CONFIRMED, 1, 0.3)[:, None]
        taken = mutual_best(geometry.iou(tracks.boxes, people.boxes) * rank).by_track(*shares.shape)
        shares[
            geometry.areas(tracks.boxes) < _MIN_PERSON_SHARE * size.areas(tracks.boxes[:, 3])
        ] = 0
        return to_matches(with_members(tracks, shares, taken, self.min_share, self.hidden_seconds))

    def _parted(self, tracks: Tracks, blobs: Detections, cut: Detections) -> Detections:
        """Replace a blob by its parts if it is cut into more parts than it holds tracks."""
        if len(cut) <= len(blobs) or not len(blobs):
            return blobs
        homes = geometry.iou(cut.boxes, blobs.boxes).argmax(axis=1)
        shares = shares_inside(tracks.boxes[tracks.status == Status.CONFIRMED], blobs.boxes)
        members = np.bincount(shares.argmax(1)[shares.max(1) >= self.min_share], None, len(blobs))
        crowded = np.bincount(homes, minlength=len(blobs)) > np.maximum(members, 1)
        return Detections.concatenate([blobs[~crowded], cut[crowded[homes]]])

    def _rejoined(self, tracks: Tracks, found: Detections, size: SizeByRow | None) -> Detections:
        """Join each fragment to the main blob of its track, as long as they make one person."""
        if not len(tracks) or len(found) < 2:
            return found
        boxes, areas = found.boxes.copy(), geometry.areas(found.boxes)
        overlaps = geometry.intersections(tracks.boxes, boxes)
        human = geometry.areas(tracks.boxes) if size is None else size.areas(tracks.boxes[:, 3])
        owners, into = overlaps.argmax(axis=0), np.arange(len(found))
        is_inside = overlaps.max(axis=0) > self.min_share * areas
        pieces = is_inside & (areas < self.piece * human[owners])
        for piece in sorted(np.flatnonzero(pieces), key=lambda row: -areas[row]):
            owner = owners[piece]
            main = into[overlaps[owner].argmax()]
            union = hull(boxes[[main, piece]])
            if geometry.areas(union[None])[0] <= self.whole * human[owner]:
                boxes[main], into[into == piece] = union, main
        kept = into == np.arange(len(found))
        return found if kept.all() else _summed(found, into).with_columns(boxes=boxes)[kept]


def _summed(blobs: Detections, into: Array) -> Detections:
    """Give each blob the area and the centroid of all the fragments that went into it."""
    if "area" not in blobs or "centre" not in blobs:
        return blobs
    weights = (into == np.arange(len(blobs))[:, None]) * blobs["area"]
    area = weights.sum(axis=1)
    centre = weights @ blobs["centre"] / area[:, None].clip(1e-9)
    return blobs.with_columns(area=area, centre=centre)
