"""Confirmation with hindsight."""

import numpy as np

from visiongraph import Frame, Param, Status, Tracks

from .window import SLACK, Refiner, Sightings


class Confirm(Refiner):
    """Report a track from its first frame if it proves real soon after, and otherwise not at all.

    That restores the frames before the manager confirmed it, and drops clutter.
    """

    seconds: float = Param(1.0, ge=0, le=600, doc="How far to look ahead. Higher delays more.")
    min_hits: int = Param(3, ge=1, doc="Fewest sightings of a real track. Higher drops more.")
    min_seconds: float = Param(0.6, ge=0, doc="Least time that they cover. Higher drops more.")
    min_confidence: float = Param(0.0, doc="Least mean confidence of them. Higher drops more.")

    def span(self) -> float:
        return self.seconds

    def start(self) -> None:
        super().start()
        self._real = np.empty(0, np.int64)

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        real = np.isin(tracks.ids, self._real)
        if not real.all():
            mine, rows = around.rows_in(tracks.ids)
            hits, confirmed, confidence = (
                np.bincount(rows, weights, len(tracks))
                for weights in (None, around.confirmed[mine], around.confidence[mine])
            )
            enough = (hits >= self.min_hits) & ((hits + SLACK) * frame.dt >= self.min_seconds)
            real |= enough & (confirmed > 0) & (confidence >= self.min_confidence * hits)
        self._real = tracks.ids[real]
        restored = np.where(tracks.status == Status.TENTATIVE, Status.CONFIRMED, tracks.status)
        return tracks.with_columns(status=np.where(real, restored, Status.TENTATIVE))
