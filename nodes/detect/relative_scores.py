"""Learns the scale of a detector's scores."""

import math
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Node, Param
from visiongraph.toolkit import Array, kernel

from ..maths.scores import RELATIVE

# The histogram of the scores has logarithmic bins, and is centred on the first score.
_PER_DOUBLING, _BINS = 128, 4096
# The best scores may be outliers, so one in this many is ignored, up to a few.
_OUTLIER_IN, _MOST_OUTLIERS = 50, 5
# However many weak scores come, a clear object scores at least 0.7 of the best.
_MOST_BELOW = _PER_DOUBLING // 2
_LOW_SCALE, _LEAST_SAMPLES = 0.5, 50


@kernel("int64[::1]", "int64[::1]", "const float64[::1]", "float64", "float64", "float64")
def relate(
    counts: Array, totals: Array, scores: Array, anchor: float, quantile: float, least: float
) -> tuple[Array, float]:
    """Add the scores to the histogram. Return them as shares of the scale, and the scale.

    `totals` holds the number of scores so far, and the highest bin in use.
    """
    for score in scores:
        if score > 0:
            index = math.log2(score / anchor) * _PER_DOUBLING + _BINS // 2 + 0.5
            index = int(min(max(index, 0), _BINS - 1))
            counts[index] += 1
            totals[0], totals[1] = totals[0] + 1, max(totals[1], index)
    top, passed = totals[1], 0
    while top > 0 and passed + counts[top] <= min(totals[0] // _OUTLIER_IN, _MOST_OUTLIERS):
        passed += counts[top]
        top -= 1
    index, strong, below = max(top - _PER_DOUBLING, 0), 0, 0
    for n in range(index, top + 1):
        strong += counts[n]
    while index < top and below + counts[index] < quantile * strong:
        below += counts[index]
        index += 1
    index = max(index, top - _MOST_BELOW)
    scale = max(anchor * 2 ** ((index - _BINS // 2) / _PER_DOUBLING), least)
    shares = np.empty(len(scores))
    for n in range(len(scores)):
        shares[n] = min(max(scores[n] / scale, 0), 1)
    return shares, scale


class RelativeScores(Node):
    """Normalise each score by the score that this detector gives to a clear object.

    That scale is a running quantile, so scores may run to 0.6, 1 or 100. Later nodes take a
    threshold in per cent, such as `min_score: 80%`, as a share of it. The scores stay as they are.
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
        if scale < _LOW_SCALE and self._totals[0] >= _LEAST_SAMPLES:
            self.warn(
                f"the good scores are under {_LOW_SCALE}, and thresholds in per cent follow "
                "them. If these detections are only clutter, set min_score to a plain number."
            )
        return detections.with_unchecked(**{RELATIVE: shares})
