"""From a detector's many raw responses to one for each object, with a probability."""

import numpy as np

from visiongraph.messages.arrays import Array

from ...kernel import kernel
from ...overlap import overlap_of
from .scan import Responses

MAX_OVERLAP = 0.4
# In a merged box, a window that scores this much less than the best counts 1/e as much.
_SOFTNESS = 2.0


@kernel("const float64[:, ::1]", "const int64[::1]", "const float64[::1]", "float64")
def cluster(boxes: Array, parts: Array, scores: Array, limit: float) -> tuple[Array, Array, Array]:
    """Best first, each box joins the first seed of its part that it overlaps, or becomes one.

    Returns the seeds, their clusters' weighted mean boxes, and their sizes.
    """
    seeds, counts = np.empty(len(boxes), np.int64), np.zeros(len(boxes), np.int64)
    sums, weights, total = np.zeros((len(boxes), 4)), np.zeros((len(boxes), 1)), 0
    for n in np.argsort(-scores, kind="mergesort"):
        k = 0
        while k < total and (
            parts[seeds[k]] != parts[n] or overlap_of(boxes[seeds[k]], boxes[n], 0.0)[0] <= limit
        ):
            k += 1
        if k == total:
            seeds[k], total = n, total + 1
        weight = np.exp((scores[n] - scores[seeds[k]]) / _SOFTNESS)
        for side in range(4):
            sums[k, side] += weight * boxes[n, side]
        weights[k, 0] += weight
        counts[k] += 1
    return seeds[:total], sums[:total] / weights[:total], counts[:total]


def merged(raw: Responses, max_overlap: float = MAX_OVERLAP) -> Responses:
    seeds, bodies, counts = cluster(raw.bodies, raw.parts, raw.scores, max_overlap)
    return Responses(bodies, raw.parts[seeds], raw.views[seeds], raw.scores[seeds], counts)


def evidence(responses: Responses) -> Array:
    """The terms that a part's calibration weighs."""
    return np.column_stack(
        [responses.scores, np.log(responses.windows), np.ones(len(responses.parts))]
    )


def probabilities(responses: Responses, calibration: Array) -> Array:
    log_odds = (evidence(responses) * calibration[responses.parts]).sum(axis=1)
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2))
