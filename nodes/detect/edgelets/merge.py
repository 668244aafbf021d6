"""Clusters a detector's raw responses into one for each object, and calibrates its score."""

import numpy as np
from scipy.special import expit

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


def merged(raw: Responses, max_overlap: float = MAX_OVERLAP) -> Responses:
    """Give each cluster its weighted mean box, and the part, view and score of its best window."""
    order = np.argsort(-raw.scores, kind="stable")
    seeds, sums = np.zeros((len(order), 2), np.int64), np.zeros((len(order), 5))
    total = gather(raw.bodies, raw.parts, raw.scores, order, max_overlap, seeds, sums)
    (best, counts), bodies = seeds[:total].T, sums[:total, :4] / sums[:total, 4:]
    return Responses(bodies, raw.parts[best], raw.views[best], raw.scores[best], counts)


def evidence(responses: Responses) -> Array:
    """Return the features of the logistic regression that calibrates a part's scores."""
    scores = responses.scores
    return np.column_stack([scores, np.log(responses.windows), np.ones(len(scores))])


def probabilities(responses: Responses, calibration: Array) -> Array:
    return np.asarray(expit((evidence(responses) * calibration[responses.parts]).sum(axis=1)))
