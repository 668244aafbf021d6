"""Confirmation with hindsight."""

from collections.abc import Iterator

import numpy as np

from visiongraph import Frame, Param, Status, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK, Array

from .window import Refiner, Sightings, fit_lines, unchecked

# A track moves if a line through its sightings covers this many heights.
_LEAST_WAY = 0.2


def _moves(around: Sightings, mine: Array, rows: Array, count: int) -> Array:
    times, states = around.times[mine], geometry.to_cxcywh(around.boxes[mine])
    first, last = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(first, rows, times)
    np.maximum.at(last, rows, times)
    middle, speed = fit_lines(
        rows, count, times - times.mean() if len(times) else times, states, np.ones(len(rows))
    )
    way = np.linalg.norm(speed[:, [0, 1, 3]], axis=1) * (last - first).clip(0)
    return np.asarray(way > _LEAST_WAY * abs(middle[:, 3]))


class Confirm(Refiner):
    """Report a track from its first frame if it proves real soon after, and otherwise not at all.

    That restores the frames before the manager confirmed it, and drops clutter. A track that a
    cut or the end of the input stops need not last `min_seconds`.
    """

    seconds: float = Param(
        1.0, ge=0, le=600, doc="How far it looks ahead. The results are delayed by as much."
    )
    min_hits: int = Param(
        3, ge=1, doc="The fewest sightings that a real track has. Raise it to drop more tracks."
    )
    min_seconds: float = Param(
        0.6,
        ge=0,
        doc="The least time that those sightings must cover. Raise it to drop more tracks.",
    )
    min_confidence: float = Param(
        0.0, doc="The least mean confidence of those sightings. Raise it to drop more tracks."
    )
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
            lasting = (seconds + TIME_SLACK * frame.dt >= self.min_seconds) | (
                hits > self.hold_back
            )
            # A track that was cut short could not help the frames that the detector skipped.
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
        restored = np.maximum(tracks.status, Status.CONFIRMED.value)
        return tracks.with_unchecked(status=np.where(real, restored, Status.TENTATIVE.value))
