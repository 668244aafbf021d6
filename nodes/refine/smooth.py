"""Smoothing of boxes over time."""

import numpy as np

from visiongraph import Frame, Param, Tracks, geometry

from .window import Refiner, Sightings, fit_lines


class Smooth(Refiner):
    """Put each seen box on a straight line fitted to its track's sightings around that time.

    Steady motion passes unchanged, so there is no lag, not even at a track's ends.
    """

    position_seconds: float = Param(
        0.2, gt=0, le=60, doc="Deviation of the weights for the centre. Higher smooths more."
    )
    size_seconds: float = Param(
        0.6, gt=0, le=60, doc="Deviation of the weights for the size. Higher smooths more."
    )

    def span(self, frame: Frame) -> float:
        return 2.5 * max(self.position_seconds, self.size_seconds)

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        if not tracks.seen.any():
            return tracks
        mine, rows = around.rows_in(tracks.ids)
        times, boxes = around.times[mine] - frame.time, around.boxes[mine]
        trust = np.maximum(around.confidence[mine], 0.05)
        fitted = [
            fit_lines(
                rows, len(tracks), times, values, trust * np.exp(-0.5 * (times / deviation) ** 2)
            )[0]
            for values, deviation in (
                (geometry.centres(boxes), self.position_seconds),
                (geometry.sizes(boxes), self.size_seconds),
            )
        ]
        fitted[1] = np.maximum(fitted[1], geometry.sizes(tracks.boxes) / 2)
        smooth = geometry.from_cxcywh(np.hstack(fitted))
        return tracks.with_columns(boxes=np.where(tracks.seen[:, None], smooth, tracks.boxes))
