"""Learns the scale of a detector's scores."""

import math
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Node, Param
from visiongraph.toolkit import Array, kernel

from ..maths.scores import RELATIVE

# Scores are counted in bins by their logarithm, so many to a doubling, around the first one.
_PER_DOUBLING, _BINS = 128, 4096
# The best scores may be freaks: one in this many is passed over, up to a few.
_FREAK_IN, _MOST_FREAKS = 50, 5
# However many weak scores come, a clear object scores at least 0.7 of the best.
_MOST_BELOW = _PER_DOUBLING // 2
_DOUBTFUL_SCALE, _ENOUGH_TO_TELL = 0.5, 50


@kernel("int64[::1]", "int64[::1]", "const float64[::1]", "float64", "float64", "float64")
def relate(
    counts: Array, totals: Array, scores: Array, anchor: float, quantile: float, least: float
) -> tuple[Array, float]:
    """Count the scores. Gives them as shares of the scale, and the scale.

    `totals` holds how many were counted, and the highest bin in use.
    """
    for score in scores:
        if score > 0:
            place = math.log2(score / anchor) * _PER_DOUBLING + _BINS // 2 + 0.5
            place = int(min(max(place, 0), _BINS - 1))
            counts[place] += 1
            totals[0], totals[1] = totals[0] + 1, max(totals[1], place)
    top, passed = totals[1], 0
    while top > 0 and passed + counts[top] <= min(totals[0] // _FREAK_IN, _MOST_FREAKS):
        passed += counts[top]
        top -= 1
    place, strong, below = max(top - _PER_DOUBLING, 0), 0, 0
    for n in range(place, top + 1):
        strong += counts[n]
    while place < top and below + counts[place] < quantile * strong:
        below += counts[place]
        place += 1
    place = max(place, top - _MOST_BELOW)
    scale = max(anchor * 2 ** ((place - _BINS // 2) / _PER_DOUBLING), least)
    shares = np.empty(len(scores))
    for n in range(len(scores)):
        shares[n] = min(max(scores[n] / scale, 0), 1)
    return shares, scale


class RelativeScores(Node):
    """Tell how each score compares with what this detector gives to a clear object.

    It learns that as it goes, so scores may run to 0.6, 1 or 100. Later nodes take a threshold that
    is written as a percentage, such as `min_score: 80%`, as a share of it. The scores stay as they
    are.
    """

    quantile: float = Param(
        0.6,
        ge=0,
        le=1,
        doc="The quantile that stands for a clear object, among the scores above half of the "
        "best one. Raising it makes percentage thresholds stricter.",
    )
    min_scale: float = Param(
        0.3,
        gt=0,
        doc="The least score that a clear object is taken to have. Raise it if clutter in an "
        "empty scene passes for objects.",
    )

    def start(self) -> None:
        relate.load()
        self._counts, self._totals = np.zeros(_BINS, np.int64), np.zeros(2, np.int64)
        self._anchor = 0.0

    def process(
        self, detections: Detections | None = None
    ) -> Annotated[Detections, Columns(RELATIVE, internal=True)]:
        if detections is None:
            return Detections.skipped()
        scores = detections.scores
        if not self._anchor:
            self._anchor = float(scores.max(initial=0))
        shares, scale = relate(
            self._counts, self._totals, scores, self._anchor or 1.0, self.quantile, self.min_scale
        )
        if scale < _DOUBTFUL_SCALE and self._totals[0] >= _ENOUGH_TO_TELL:
            self.warn(
                f"the good scores are under {_DOUBTFUL_SCALE}, and thresholds in per cent follow "
                "them. If these detections are only clutter, set min_score to a plain number."
            )
        return detections.with_unchecked(**{RELATIVE: shares})
