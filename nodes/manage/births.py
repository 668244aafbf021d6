"""How any manager starts tracks at the detections that no track took."""

import math
from typing import Any

import numpy as np

from visiongraph import Detections, Param, Status, Tracks
from visiongraph.toolkit import Array, freeze, kernel

from ..maths.overlap import overlap_of
from ..maths.scores import scores_for


@kernel(
    "const float64[:, ::1]",
    "const float64[::1]",
    "const float64[:, ::1]",
    "const int64[::1]",
    "float64",
    "float64",
)
def _free(
    found: Array, scores: Array, boxes: Array, taken: Array, least: float, most_overlap: float
) -> Array:
    """The detections that are free, sure enough, and no second box on a track that is seen."""
    free = scores >= least
    for n in range(len(boxes)):
        if taken[n] >= 0:
            free[taken[n]] = False
    for m in np.nonzero(free)[0]:
        free[m] = found[m, 2] > found[m, 0] and found[m, 3] > found[m, 1]
        for n in range(len(boxes)):
            if taken[n] >= 0 and overlap_of(found[m], boxes[n], 0.0)[0] > most_overlap:
                free[m] = False
    return np.nonzero(free)[0]


def min_score_param() -> Any:
    doc = "The least score of a detection that starts a track. Raise it to drop more clutter."
    return Param(-math.inf, doc=doc)


def max_overlap_param() -> Any:
    doc = "No track starts on a detection that overlaps a seen track by more than this."
    return Param(1.0, ge=0, le=1, doc=doc)


class Births:
    """Hands out the ids. A new track is as it was just before its first hit: `own` says how."""

    def __init__(self, min_score: float, max_overlap: float, **own: float) -> None:
        _free.load()
        self._limits = min_score, max_overlap
        self._unborn = Tracks([[0] * 4], [0], status=Status.TENTATIVE).with_columns(**own)
        self._born = 0

    def add(
        self, tracks: Tracks, detections: Detections, taken: Array, sure: Array | None = None
    ) -> tuple[Tracks, Array]:
        """The tracks and the detection that each took, with the new ones at the end.

        The detections that `sure` marks need not reach the least score.
        """
        scores = scores_for(self._limits[0], detections)
        if sure is not None:
            scores = np.where(sure, np.inf, scores)
        rows = _free(detections.boxes, scores, tracks.boxes, taken, *self._limits)
        if not len(rows):
            return tracks, taken
        keys = np.arange(self._born + 1, self._born + 1 + len(rows))
        self._born += len(rows)
        born = self._unborn[np.zeros(len(rows), int)].with_unchecked(
            boxes=detections.boxes[rows], ids=keys, confidence=detections.scores[rows]
        )
        return Tracks.concatenate([tracks, born]), freeze(np.concatenate([taken, rows]))
