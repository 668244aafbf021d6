"""Track verification (Karlsson et al. 2008, III-E)."""

from collections import deque

import numpy as np

from visiongraph import Node, Param, Status, Tracks

from ..maths.overlap import suppressed_by_containment


class DropDoubles(Node):
    """Suppress duplicate tracks, as non-maximum suppression (NMS) does, by their recent record.

    The record mixes the share of the recent frames in which a track was tracked with the share of
    those in which it was detected. On a tie, the older track stays. The node does not look ahead.
    """

    max_shared: float = Param(
        0.5, ge=0, le=1, doc="Duplicates share more than this much of the smaller box."
    )
    frames: int = Param(50, ge=1, le=10_000, doc="The number of frames that count as recent.")
    history_weight: float = Param(
        0.6,
        ge=0,
        le=1,
        doc="The weight of the share of frames in which a track was tracked. Raise it to favour "
        "old tracks over well detected ones.",
    )

    def start(self) -> None:
        self._records: dict[int, deque[tuple[bool, bool]]] = {}

    def process(self, tracks: Tracks) -> Tracks:
        self._records = {
            key: self._records.get(key) or deque(maxlen=self.frames) for key in tracks.ids.tolist()
        }
        tracked = tracks.status != Status.LOST
        entries = zip(tracked, tracks.seen & tracked, strict=True)
        for record, entry in zip(self._records.values(), entries, strict=True):
            record.append(entry)
        shown = np.flatnonzero(tracks.status == Status.CONFIRMED)
        if len(shown) < 2:
            return tracks
        shown = shown[np.argsort(tracks.ids[shown])]
        scores = np.array([self._score(key) for key in tracks.ids[shown].tolist()])
        status = tracks.status.copy()
        status[shown[suppressed_by_containment(tracks.boxes[shown], scores, self.max_shared)]] = (
            Status.LOST
        )
        return tracks.with_columns(status=status)

    def _score(self, key: int) -> float:
        tracked, detected = np.sum(self._records[key], axis=0).tolist()
        weight = self.history_weight
        return float(weight * tracked / self.frames + (1 - weight) * detected / tracked)
