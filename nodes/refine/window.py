"""What the refiners share: a sliding window over the tracks before and after a frame."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import starmap

import numpy as np

from visiongraph import Frame, Node, Param, Status, Tracks
from visiongraph.toolkit import TIME_SLACK, Array, LookAhead, hold_back_param

from ..maths.riders import has_poses, to_shares
from ..maths.view_steps import STILL, moved, moved_back, step_of


@dataclass(frozen=True)
class Sightings:
    """Every time that a track was seen within the window, in order of time."""

    ids: Array
    times: Array
    periods: Array
    """Each one's time since the look before."""
    boxes: Array
    """Where they lie in the frame that is being refined, if the camera's motion is known."""
    confidence: Array
    confirmed: Array
    poses: Array | None = None
    """The keypoints, as shares of the boxes."""

    def rows_in(self, ids: Array) -> tuple[Array, Array]:
        """Which sightings are of these ids, and for each of those, its place among them."""
        order = np.argsort(ids)
        places = order[np.searchsorted(ids, self.ids, sorter=order).clip(max=len(ids) - 1)]
        mine = np.flatnonzero(ids[places] == self.ids)
        return mine, places[mine]


def unchecked(tracks: Tracks) -> Array:
    """Which were seen at the last look, on a frame that the detector skipped."""
    return tracks.column_like("unchecked", tracks.seen)


class Refiner(Node):
    """Gives `refine` each frame's tracks once `span` seconds after it are known."""

    hold_back: int = hold_back_param(120)
    look_ahead: float | None = Param(
        math.inf,
        ge=0,
        doc="The most seconds by which a chain of refiners may delay the results. At 0, this "
        "node does nothing. null means 0 on a live input, and otherwise no limit.",
    )
    share: float = Param(1.0, gt=0, le=1, doc="The share of `look_ahead` that this node may use.")

    def span(self, frame: Frame) -> float:
        """Seconds to look ahead, and back."""
        raise NotImplementedError

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        raise NotImplementedError

    def ahead(self, frame: Frame) -> float:
        """Seconds that it does look ahead: its span, or the whole frames that it is allowed."""
        span = self.span(frame)
        if self._allowed >= span + frame.dt:
            return span
        return min(span, math.floor(self._allowed / frame.dt + 1e-6) * frame.dt)

    def start(self) -> None:
        unless_told = 0.0 if self.input_is_live else math.inf
        self._allowed = self.share * (unless_told if self.look_ahead is None else self.look_ahead)
        self._waiting = LookAhead[Tracks](self.hold_back)
        self._window: deque[tuple[float, int]] = deque()
        self._seen = np.empty((0, 8))
        self._ids = np.empty(0, np.int64)
        self._poses: Array | None = None
        self._views = np.empty((0, 3))
        """For each frame that waits, the step from its view to the newest, which `_seen` is in."""
        self._unlooked, self._camera_moves = 0, False
        self._skipped = self._pace = 0.0
        """The time since the detector last looked, and between its last two looks."""

    def process(self, tracks: Tracks, frame: Frame) -> Iterator[Tracks]:
        if not self._allowed:
            return iter([tracks])
        self._skipped += frame.dt
        looked = not np.count_nonzero(unchecked(tracks))
        if looked:
            self._pace, self._skipped = self._skipped, 0.0
        self._follow_camera(tracks, looked)
        seen = tracks.seen.nonzero()[0]
        if len(seen):
            rows = np.empty((len(tracks), 8))
            rows[:, 0], rows[:, 1], rows[:, 2:6] = frame.time, self._pace, tracks.boxes
            rows[:, 6], rows[:, 7] = tracks.confidence, tracks.status != Status.TENTATIVE.value
            self._add_poses(tracks, seen)
            self._seen = np.concatenate([self._seen, rows[seen]])
            self._ids = np.concatenate([self._ids, tracks.ids[seen]])
        self._window.append((frame.time, len(seen)))
        return starmap(self._refined, self._waiting.due(frame, tracks, self.ahead(frame)))

    def flush(self) -> Iterator[Tracks]:
        return starmap(self._refined, self._waiting.rest())

    def _add_poses(self, tracks: Tracks, seen: Array) -> None:
        if self._poses is None and has_poses(tracks):
            self._poses = np.full((len(self._seen), *tracks["keypoints"].shape[1:]), np.nan)
        if self._poses is not None:
            poses = to_shares(tracks.column_like("keypoints", self._poses), tracks.boxes)
            self._poses = np.concatenate([self._poses, poses[seen]])

    def _follow_camera(self, tracks: Tracks, looked: bool) -> None:
        views = self._views
        if (step := step_of(tracks)) is not None:
            self._camera_moves = True
            self._seen[:, 2:6] = moved(self._seen[:, 2:6], step)
            views = step[0] * views + (0, *step[1:])
        views = self._views = np.concatenate([views, [STILL]])
        if looked and self._camera_moves and 0 < self._unlooked < len(views) - 1:
            # Between two looks the motion was only guessed. Now it is known, and is spread evenly.
            count = self._unlooked + 2
            views[-count:] = np.linspace(views[-count], STILL, count)
        self._unlooked = 0 if looked else self._unlooked + 1

    def _refined(self, frame: Frame, tracks: Tracks) -> Tracks:
        view, self._views = self._views[0], self._views[1:]
        forgotten = 0
        oldest = frame.time - self.span(frame) - TIME_SLACK * frame.dt
        while self._window[0][0] < oldest or len(self._window) > 2 * self.hold_back + 1:
            forgotten += self._window.popleft()[1]
        seen, ids = self._seen, self._ids = self._seen[forgotten:], self._ids[forgotten:]
        poses = self._poses = None if self._poses is None else self._poses[forgotten:]
        if not len(tracks):
            return tracks
        boxes = moved_back(seen[:, 2:6], view) if self._camera_moves else seen[:, 2:6]
        around = Sightings(ids, seen[:, 0], seen[:, 1], boxes, seen[:, 6], seen[:, 7] > 0, poses)
        return self.refine(frame, tracks, around)


def fit_lines(
    owners: Array, count: int, times: Array, values: Array, weights: Array
) -> tuple[Array, Array]:
    """For each owner, the value at time 0 and the slope of the weighted least-squares line."""

    def sums(terms: Array) -> Array:
        return np.stack(
            [np.bincount(owners, weights * column, count) for column in terms.T], axis=1
        )

    time = times[:, None]
    total = np.maximum(sums(np.ones_like(time)), 1e-300)
    mean_time, mean = sums(time) / total, sums(values) / total
    offset = time - mean_time[owners]
    # The small term leaves a single sighting without a slope.
    slope = sums(offset * (values - mean[owners])) / (sums(offset**2) + 1e-9 * total)
    return mean - slope * mean_time, slope
