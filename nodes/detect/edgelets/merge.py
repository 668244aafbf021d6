"""From a detector's many raw responses to one for each object, with a probability."""

import numpy as np

from visiongraph.toolkit import Array, kernel

from ...maths.overlap import overlap_of
from .scan import Responses

MAX_OVERLAP = 0.4
# In a merged box, a window that scores this much less than the best counts 1/e as much.
_SOFTNESS = 2.0


@kernel(
    "const float64[:, ::1]",
    "const int64[::1]",
    "const float64[::1]",
    "const int64[::1]",
    "float64",
    "int64[:, ::1]",
    "float64[:, ::1]",
)
def gather(
    boxes: Array, parts: Array, scores: Array, order: Array, limit: float, seeds: Array, sums: Array
) -> int:
    """In this order, each box joins the first seed of its part that it overlaps, or becomes one.

    A row of `seeds` is a seed and its cluster's size, and one of `sums` is the weighted sum of the
    cluster's boxes and then that of their weights. Returns the number of clusters.
    """
    total = 0
    for n in order:
        k = 0
        while k < total and (
            parts[seeds[k, 0]] != parts[n]
            or overlap_of(boxes[seeds[k, 0]], boxes[n], 0.0)[0] <= limit
        ):
            k += 1
        if k == total:
            seeds[k, 0], total = n, total + 1
        weight = np.exp((scores[n] - scores[seeds[k, 0]]) / _SOFTNESS)
        for side in range(4):
            sums[k, side] += weight * boxes[n, side]
        sums[k, 4] += weight
        seeds[k, 1] += 1
    return total


def cluster(boxes: Array, parts: Array, scores: Array, limit: float) -> tuple[Array, Array, Array]:
    """Each cluster's best box, its weighted mean box, and its size."""
    seeds, sums = np.zeros((len(boxes), 2), np.int64), np.zeros((len(boxes), 5))
    total = gather(boxes, parts, scores, np.argsort(-scores, kind="stable"), limit, seeds, sums)
    return seeds[:total, 0], sums[:total, :4] / sums[:total, 4:], seeds[:total, 1]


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
