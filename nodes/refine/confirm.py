"""Confirmation with hindsight: tracks that do not prove real are never reported."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from visiongraph import Frame, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK, Array, LookAhead

from .window import Refiner, Sightings, fit_lines, unchecked

# A track moves if a line through its sightings covers this many heights.
_MIN_DISTANCE = 0.2


def _only_real(tracks: Tracks, real: Array, status: Array) -> Tracks:
    """Give the real tracks their `status`, and hide the others by making them tentative."""
    return tracks.with_unchecked(status=np.where(real, status, Status.TENTATIVE.value))


def _moves(around: Sightings, mine: Array, rows: Array, count: int) -> Array:
    times, states = around.times[mine], geometry.to_cxcywh(around.boxes[mine])
    first, last = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(first, rows, times)
    np.maximum.at(last, rows, times)
    centred = times - times.mean() if len(times) else times
    middle, velocity = fit_lines(rows, count, centred, states, np.ones(len(rows)))
    distance = np.linalg.norm(velocity[:, [0, 1, 3]], axis=1) * (last - first).clip(0)
    return np.asarray(distance > _MIN_DISTANCE * abs(middle[:, 3]))


class Confirm(Refiner):
    """Report a track from its first frame if it proves real soon after, and otherwise not at all.

    That restores the frames before the manager confirmed it, and drops false positives. A track
    that a cut or the end of the input stops need not last `min_seconds`.
    """

    seconds: float = Param(
        1.0, ge=0, le=600, doc="How far it looks ahead. The results are delayed by as much."
    )
    min_hits: int = Param(3, ge=1, doc="The fewest sightings (hits) that a real track has.")
    min_seconds: float = Param(0.6, ge=0, doc="The least time that a track's sightings must cover.")
    sure_confidence: float = Param(
        math.inf,
        doc="A track whose sightings have this mean confidence needs only half of `min_seconds`.",
    )
    min_confidence: float = Param(0.0, doc="The least mean confidence of a track's sightings.")
    still_confidence: float = Param(
        0.0, doc="The least mean confidence of a track that does not move, such as one on a poster."
    )

    def span(self, frame: Frame) -> float:
        return max(self.seconds, self.min_hits * max(frame.dt, self._pace))

    def start(self) -> None:
        super().start()
        self._real: set[int] = set()
        self._cut_short = np.empty(0, np.int64)

    def after_cut(self) -> None:
        if self._waiting.held:
            _, last = self._waiting.held[-1]
            earlier = self._cut_short[np.isin(self._cut_short, self._ids)]
            self._cut_short = np.append(earlier, last.ids[last.seen | unchecked(last)])

    def flush(self) -> Iterator[Tracks]:
        self.after_cut()
        return super().flush()

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        real = np.array([key in self._real for key in tracks.ids.tolist()])
        if not real.all():
            mine, rows = around.rows_in(tracks.ids)
            hits = np.bincount(rows, minlength=len(tracks))
            seconds, confirmed, confidence = (
                np.bincount(rows, column[mine], len(tracks))
                for column in (around.periods, around.confirmed, around.confidence)
            )
            # At a very high frame rate, `hold_back` ends the window before the time is up.
            is_sure = confidence / np.maximum(hits, 1) >= self.sure_confidence
            lasting = seconds + TIME_SLACK * frame.dt >= self.min_seconds / (1 + is_sure)
            lasting |= hits > self.hold_back
            # For a track that was cut short, the frames that the detector skipped count too.
            frames = np.maximum(hits, np.rint(seconds / frame.dt))
            enough = (hits >= self.min_hits) & lasting
            enough |= (frames >= self.min_hits) & np.isin(tracks.ids, self._cut_short)
            # Where `look_ahead` shortens the window, a track need only be seen all through it.
            if (ahead := self.ahead(frame)) < self.span(frame):
                enough |= seconds > ahead + TIME_SLACK * frame.dt
            least = np.full(len(tracks), self.min_confidence)
            if self.still_confidence > self.min_confidence:
                least[~_moves(around, mine, rows, len(tracks))] = self.still_confidence
            real |= enough & (confirmed > 0) & (confidence >= least * hits)
        self._real = set(tracks.ids[real].tolist())
        return _only_real(tracks, real, np.maximum(tracks.status, Status.CONFIRMED.value))


class DropShort(Node):
    """Remove the tracks that are shorter than a minimum length in frames.

    Only frames in which a track is reported count, whether it was detected there or not
    (Karlsson et al. 2008, III-E).
    """

    min_frames: int = Param(
        15, ge=1, le=10_000, doc="The minimum track length. It delays the results by as much."
    )

    @property
    def hold_back(self) -> int:
        return self.min_frames - 1

    def start(self) -> None:
        self._waiting = LookAhead[Tracks](self.hold_back)
        self._lengths: Counter[int] = Counter()

    def process(self, tracks: Tracks, frame: Frame) -> Iterator[Tracks]:
        self._lengths.update(tracks.ids[tracks.status == Status.CONFIRMED].tolist())
        return (self._judged(due) for _, due in self._waiting.due(frame, tracks, np.inf))

    def flush(self) -> Iterator[Tracks]:
        return (self._judged(due) for _, due in self._waiting.rest())

    def _judged(self, tracks: Tracks) -> Tracks:
        keys = tracks.ids.tolist()
        real = np.array([self._lengths[key] >= self.min_frames for key in keys], bool)
        present = {*keys, *(key for _, held in self._waiting.held for key in held.ids.tolist())}
        self._lengths = Counter({key: self._lengths[key] for key in present})
        return _only_real(tracks, real, tracks.status)
