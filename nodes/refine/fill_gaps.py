"""Interpolation across the frames in which a track was unseen."""

import math

import numpy as np

from visiongraph import Frame, Param, Status, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK, Array, kernel

from ..maths.attachments import from_relative, moved_with_boxes
from ..maths.overlap import has_left
from ..maths.view_steps import VIEW_STEP
from .window import Refiner, Sightings, unchecked


@kernel(
    "float64[:, ::1]",
    "const int64[::1]",
    "const boolean[::1]",
    "const int64[::1]",
    "const float64[:]",
    "const float64[:, :]",
    "float64",
)
def _interpolate(
    boxes: Array, ids: Array, unseen: Array, owners: Array, times: Array, seen: Array, now: float
) -> tuple[Array, Array]:
    """Interpolate the unseen boxes in place. Return each gap's seconds, or 0, and box heights."""
    gaps, distances = np.zeros(len(ids)), np.zeros(len(ids))
    for n in range(len(ids)):
        last = following = -1
        for k in range(len(owners) if unseen[n] else 0):
            if owners[k] == ids[n]:
                if times[k] >= now:
                    following = k
                    break
                last = k
        if last < 0 or following < 0:
            continue
        start, end, gaps[n] = seen[last], seen[following], times[following] - times[last]
        share = (now - times[last]) / gaps[n]
        for i in range(4):
            boxes[n, i] = (1 - share) * start[i] + share * end[i]
        across, down = end[0] + end[2] - start[0] - start[2], end[1] + end[3] - start[1] - start[3]
        distances[n] = math.hypot(across, down) / 2 / max(start[3] - start[1], 1e-9)
    return gaps, distances


class FillGaps(Refiner):
    """Fill the gaps in a track, as after an occlusion, by linear interpolation between sightings.

    An unseen track that does not come back in time is not reported. Its keypoints are interpolated
    too, and its last mask moves with the box.
    """

    max_gap_seconds: float = Param(
        1.5, ge=0, le=600, doc="The longest gap that is filled. Raising it delays the results more."
    )
    max_way: float = Param(math.inf, gt=0, doc="The longest distance filled, in box heights.")
    max_share: float = Param(
        math.inf,
        gt=0,
        doc="The longest gap that is filled, as a share of the track's `seen_seconds`.",
    )
    max_hidden: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="A filled box is not reported if a seen track covers more than this share of it.",
    )
    keep_ends: bool = Param(
        False,
        doc="With true, a track that does not come back is still reported for as long as the "
        "manager shows it.",
    )

    def span(self, frame: Frame) -> float:
        return self.max_gap_seconds

    def start(self) -> None:
        super().start()
        _interpolate.load()

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        unseen = ~tracks.seen & (tracks.status != Status.TENTATIVE.value)
        if not unseen.any():
            return tracks
        boxes, status = tracks.boxes.copy(), tracks.status.copy()
        sightings = around.ids, around.times, around.boxes
        gaps, distances = _interpolate(boxes, tracks.ids, unseen, *sightings, frame.time)
        bridged = gaps > 0
        short = bridged & (gaps <= self.max_gap_seconds + TIME_SLACK * frame.dt)
        short &= distances <= self.max_way
        short &= ~(gaps / self.max_share > tracks.column_like("seen_seconds", gaps))
        if VIEW_STEP in tracks:
            # The camera may have swung away from it and back.
            short &= unchecked(tracks) | ~has_left(boxes, frame)
        if self.max_hidden < 1:
            shown = (tracks.seen | unchecked(tracks)) & (tracks.status == Status.CONFIRMED)
            covered = geometry.intersections(boxes, boxes[shown]).max(axis=1, initial=0)
            short &= covered <= self.max_hidden * geometry.areas(boxes)
        # A frame that the detector skipped is no gap, and neither is a wait behind an occluder.
        missed = unseen & ~unchecked(tracks) & ~tracks.column_like("held", unseen)
        status[missed & bridged if self.keep_ends else missed] = Status.LOST.value
        status[short] = Status.CONFIRMED.value
        tracks = tracks.with_unchecked(boxes=boxes, status=status)
        moved = moved_with_boxes(tracks, bridged)
        if around.poses is not None and "keypoints" in moved:
            _fill_poses(moved["keypoints"], tracks, np.flatnonzero(bridged), around, frame.time)
        return tracks.with_unchecked(**moved)


def _fill_poses(poses: Array, tracks: Tracks, rows: Array, around: Sightings, now: float) -> None:
    """Interpolate each keypoint in place, relative to its box."""
    assert around.poses is not None
    for row in rows:
        history = np.flatnonzero(around.ids == tracks.ids[row])
        following = np.searchsorted(around.times[history], now)
        ends = history[following - 1 : following + 1]
        share = (now - around.times[ends[0]]) / np.ptp(around.times[ends])
        between = np.tensordot([1 - share, share], around.poses[ends], 1)
        poses[row] = from_relative(between[None], tracks.boxes[row, None])[0]
