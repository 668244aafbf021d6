"""Carries the ids of tracks from one piece to the next, by where the two agree in their overlap."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...messages import Status, Tracks, geometry
from ...messages.tracks import PUBLIC_IDS
from ...messages.view import Viewed
from ...runtime.views import bare
from .piece import Row

_MIN_IOU = 0.3
_FADING_SECONDS = 1.0
# A track that ends before the seam must not take an id from one that goes on.
_IF_ENDED = 1e-6
# The weights span many orders of magnitude, and the faintest must still count in a sum.
_LEAST_WEIGHT = 1e-3


def sightings(value: Any) -> Tracks | None:
    """Return just the ids and boxes of a value's tracks. A lost track's box is only a guess."""
    if not isinstance(tracks := bare(value), Tracks):
        return None
    is_placed = tracks.status != Status.LOST
    return Tracks(tracks.boxes[is_placed], tracks.ids[is_placed])


class Agreement:
    """How well each track of a piece lies on each of the piece before, on one port."""

    def __init__(self) -> None:
        self._overlap = defaultdict[tuple[int, int], float](float)
        self._frames: list[tuple[float, set[int], set[int]]] = []
        """Each frame's weight, and the ids that the two pieces have on it."""
        self._going_on: set[int] = set()

    def see(self, earlier: Tracks | None, value: Any, after_seam: float) -> None:
        """Compare one frame, which is `after_seam` seconds late. The nearest frames count most."""
        if (later := sightings(value)) is None:
            return
        if after_seam >= 0:
            self._going_on.update(bare(value).ids.tolist())
        if earlier is None:
            return
        weight = max(math.exp(-abs(after_seam) / _FADING_SECONDS), _LEAST_WEIGHT)
        overlaps, new_ids = geometry.iou(earlier.boxes, later.boxes), later.ids.tolist()
        for row, column in np.argwhere(overlaps).tolist():
            pair = int(earlier.ids[row]), new_ids[column]
            self._overlap[pair] += weight * overlaps[row, column]
        self._frames.append((weight, {*earlier.ids.tolist()}, {*new_ids}))

    def continued(self, names: Mapping[int, int]) -> dict[int, int]:
        """Return the run's id for each later track that continues one that has a name."""
        scores = {
            (old, new): overlap * (1 if new in self._going_on else _IF_ENDED)
            for (old, new), overlap in self._overlap.items()
            if old in names and overlap >= _MIN_IOU * self._time_together(old, new)
        }
        olds, news = (sorted({pair[side] for pair in scores}) for side in (0, 1))
        cells = [scores.get((old, new), 0) for old in olds for new in news]
        matrix = np.reshape(cells, (len(olds), len(news)))
        pairs = zip(*linear_sum_assignment(matrix, maximize=True), strict=True)
        return {news[column]: names[olds[row]] for row, column in pairs if matrix[row, column]}

    def _time_together(self, old: int, new: int) -> float:
        return sum(weight for weight, olds, news in self._frames if old in olds and new in news)


class Joiner:
    """Gives the tracks of piece after piece the ids of one run."""

    def __init__(self, ports: int) -> None:
        self._names: list[dict[int, int]] = [{} for _ in range(ports)]
        self._fresh: dict[int, int] | None = None
        """The ids of the tracks that begin in this piece. The first piece keeps its own."""
        self._highest = 0
        self._overlap: dict[int, list[Tracks | None]] = {}

    def remember(self, row: Row) -> None:
        """Take a frame that the next piece has too."""
        self._overlap[row[0].index] = list(map(sightings, row[1:]))

    def cross_seam(self, rows: Iterable[Row], seam_time: float) -> None:
        """Go on to the next piece, whose `rows` are read only as far as the two overlap."""
        agreements = [Agreement() for _ in self._names]
        for frame, *values in rows:
            if (earlier := self._overlap.get(frame.index)) is None:
                break
            for agreement, tracks, value in zip(agreements, earlier, values, strict=True):
                agreement.see(tracks, value, frame.time - seam_time)
        self._names = list(map(Agreement.continued, agreements, self._names))
        self._fresh, self._overlap = {}, {}

    def renamed(self, row: Row) -> Row:
        return row[0], *map(self._with_names, row[1:], self._names)

    def _with_names(self, value: Any, names: dict[int, int]) -> Any:
        if isinstance(value, Viewed):
            return replace(value, value=self._with_names(value.value, names))
        if not isinstance(value, Tracks):
            return value
        for id in value.ids.tolist():
            if id not in names:
                # A track has one id on all ports, which is how a node finds its public id.
                fresh = self._fresh
                names[id] = id if fresh is None else fresh.setdefault(id, self._highest + 1)
                self._highest = max(self._highest, names[id])
        ids = np.array([names[id] for id in value.ids.tolist()], np.int64)
        # Each piece has counted any public ids from 1.
        return value._without(frozenset([PUBLIC_IDS])).with_unchecked(ids=ids)
