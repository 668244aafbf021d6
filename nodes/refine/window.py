"""What the refiners share: a sliding window over the tracks before and after a frame."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import starmap

import numpy as np

from visiongraph import Frame, Node, Param, Status, Tracks
from visiongraph.toolkit import TIME_SLACK, Array, LookAhead, hold_back_param

from ..maths.adaptive.scene import Motion, motion_of
from ..maths.attachments import has_poses, to_relative
from ..maths.view_steps import STILL, moved, moved_back, step_of

_STILL_ROW = np.array([STILL])


@dataclass(frozen=True)
class Sightings:
    """Every time that a track was seen within the window, in order of time."""

    ids: Array
    times: Array
    periods: Array
    """For each sighting, the time since the detector's previous run."""
    boxes: Array
    """The boxes, moved into the frame that is being refined if the camera's motion is known."""
    confidence: Array
    confirmed: Array
    poses: Array | None = None
    """The keypoints, relative to their boxes."""

    def rows_in(self, ids: Array) -> tuple[Array, Array]:
        """Return the sightings that belong to these ids, and for each its row in `ids`."""
        order = np.argsort(ids)
        places = order[np.searchsorted(ids, self.ids, sorter=order).clip(max=len(ids) - 1)]
        mine = np.flatnonzero(ids[places] == self.ids)
        return mine, places[mine]


def unchecked(tracks: Tracks) -> Array:
    """On a frame that the detector skipped, mark the tracks that its last run saw."""
    return tracks.column_like("unchecked", tracks.seen)


def delay(frame: Frame, needed: float, allowed: float | None) -> float:
    """Return the seconds to hold a frame back. A photo has no later frames to wait for."""
    return 0 if frame.photo else min(needed, math.inf if allowed is None else allowed)


class Refiner(Node):
    """A node whose `refine` gets a frame's tracks once `span` seconds after it are known."""

    hold_back: int = hold_back_param(120)
    look_ahead: float | None = Param(
        math.inf,
        ge=0,
        doc="The most seconds by which a chain of refiners may delay the results. At 0, this "
        "node does nothing. null means 0 for live or pushed frames, and otherwise no limit.",
    )
    share: float = Param(1.0, gt=0, le=1, doc="The share of `look_ahead` that this node may use.")

    def span(self, frame: Frame) -> float:
        """Return the seconds that the node needs before and after a frame."""
        raise NotImplementedError

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        raise NotImplementedError

    def ahead(self, frame: Frame) -> float:
        """Return the seconds of look-ahead: the span, or the whole frames that are allowed."""
        span = self.span(frame)
        if self._allowed >= span + frame.dt:
            return span
        return min(span, math.floor(self._allowed / frame.dt + 1e-6) * frame.dt)

    def scene_motion(self, tracks: Tracks) -> Motion:
        """Return the livelier of the estimates at these tracks' frame and at the newest one."""
        return max(motion_of(tracks), self._newest_motion)

    def start(self) -> None:
        self._newest_motion = Motion()
        default = 0.0 if self.input_is_live else math.inf
        self._allowed = self.share * (default if self.look_ahead is None else self.look_ahead)
        self._waiting = LookAhead[Tracks](self.hold_back)
        self._window: deque[tuple[float, int]] = deque()
        self._seen = np.empty((0, 8))  # Time, period, box, confidence and whether confirmed.
        self._ids = np.empty(0, np.int64)
        self._poses: Array | None = None
        self._views = np.empty((0, 3))
        """The camera's motion from each waiting frame to the newest, in which `_seen` lies."""
        self._skipped_frames, self._camera_moves = 0, False
        self._skipped_seconds = self._pace = 0.0
        """The time since the detector last ran, and between its last two runs."""

    def process(self, tracks: Tracks, frame: Frame) -> Iterator[Tracks]:
        if not self._allowed:
            return iter([tracks])
        self._skipped_seconds += frame.dt
        self._newest_motion = motion_of(tracks)
        has_run = not (len(tracks) and np.count_nonzero(unchecked(tracks)))
        if has_run:
            self._pace, self._skipped_seconds = self._skipped_seconds, 0.0
        self._follow_camera(tracks, has_run)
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
            poses = to_relative(tracks.column_like("keypoints", self._poses), tracks.boxes)
            self._poses = np.concatenate([self._poses, poses[seen]])

    def _follow_camera(self, tracks: Tracks, has_run: bool) -> None:
        views = self._views
        if (step := step_of(tracks)) is not None:
            self._camera_moves = True
            self._seen[:, 2:6] = moved(self._seen[:, 2:6], step)
            views = step[0] * views + (0, *step[1:])
        views = self._views = np.concatenate([views, _STILL_ROW])
        if has_run and self._camera_moves and 0 < self._skipped_frames < len(views) - 1:
            # Between two detector runs the motion was a guess, so spread the measured one evenly.
            count = self._skipped_frames + 2
            views[-count:] = np.linspace(views[-count], STILL, count)
        self._skipped_frames = 0 if has_run else self._skipped_frames + 1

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


def gaussian(times: Array, deviation: float) -> Array:
    return np.asarray(np.exp(-0.5 * (times / deviation) ** 2))


def fit_lines(
    owners: Array, count: int, times: Array, values: Array, weights: Array
) -> tuple[Array, Array]:
    """Fit each owner's line by weighted least squares. Return its value at time 0 and its slope."""

    def sums(terms: Array) -> Array:
        return np.column_stack([np.bincount(owners, weights * term, count) for term in terms.T])

    time = times[:, None]
    total = np.maximum(sums(np.ones_like(time)), 1e-300)
    mean_time, mean = sums(time) / total, sums(values) / total
    offset = time - mean_time[owners]
    # The small term leaves a single sighting without a slope.
    slope = sums(offset * (values - mean[owners])) / (sums(offset**2) + 1e-9 * total)
    return mean - slope * mean_time, slope
