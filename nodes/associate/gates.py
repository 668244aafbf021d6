"""Nodes that forbid pairs, or add to their costs."""

import math
from typing import Literal

import numpy as np

from visiongraph import Costs, Detections, Node, Param, Status, Tracks
from visiongraph.toolkit import Array, freeze, kernel

from ..maths.costs import allowing, matrix_of, same_class
from ..maths.scores import relative, scores_for


class Combine(Node):
    """Take the weighted sum of two cost matrices. A pair that either forbids stays forbidden."""

    stateless = True

    weight: float = Param(
        0.5,
        ge=0,
        le=1,
        doc="The weight of `second`; `first` gets 1 minus this. At 0, `second` is only a gate.",
    )

    def process(self, first: Costs, second: Costs) -> Costs:
        a, b = first.matrix, matrix_of(second, first.matrix.shape)
        allowed = np.isfinite(a) & np.isfinite(b)
        mixed = (1 - self.weight) * np.where(allowed, a, 0) + self.weight * np.where(allowed, b, 0)
        return allowing(allowed, mixed)


class SameClass(Node):
    """Forbid pairs of different classes (class gating). A row without a class pairs with any."""

    stateless = True

    penalty: float = Param(
        math.inf,
        ge=0,
        doc="The cost that is added to a pair of different classes. With a low value, a car "
        "keeps its track when the detector calls it a truck.",
    )

    def process(self, costs: Costs, tracks: Tracks, detections: Detections) -> Costs:
        if not matrix_of(costs, (len(tracks), len(detections))).size:
            return costs
        same = same_class(tracks.classes, detections.classes)
        return Costs(costs.matrix + np.where(same, 0, self.penalty))


@kernel(
    "const float64[:, ::1]",
    "const boolean[::1]",
    "const int64[::1]",
    *["const float64[::1]"] * 2,
    *["float64"] * 2,
)
def _keeping(
    costs: Array, wanted: Array, status: Array, lower: Array, upper: Array, low: float, high: float
) -> Array:
    kept = np.empty_like(costs)
    for i in range(len(status)):
        for j in range(len(lower)):
            is_allowed = wanted[status[i]] and lower[j] >= low and upper[j] < high
            kept[i, j] = costs[i, j] if is_allowed else np.inf
    return kept


class Only(Node):
    """Gate pairs by track status and detection score, for matching in passes as ByteTrack does."""

    stateless = True

    min_score: float = Param(-math.inf, doc="Only detections that score at least this can match.")
    below_score: float = Param(math.inf, doc="Only detections that score less than this can match.")
    status: list[Literal["tentative", "confirmed", "lost"]] = Param(
        ["tentative", "confirmed", "lost"], doc="Only tracks with one of these statuses can match."
    )

    def start(self) -> None:
        _keeping.load()
        self._wanted = np.array([status.name.lower() in self.status for status in Status])

    def process(self, costs: Costs, tracks: Tracks, detections: Detections) -> Costs:
        matrix = matrix_of(costs, (len(tracks), len(detections)))
        if not matrix.size:
            return costs
        low, high = self.min_score, self.below_score
        scores = scores_for(low, detections), scores_for(high, detections)
        return Costs(freeze(_keeping(matrix, self._wanted, tracks.status, *scores, low, high)))


@kernel("const float64[:, ::1]", *["const float64[::1]"] * 3, "float64", "float64")
def _preferring(
    costs: Array, by_track: Array, confidence: Array, scores: Array, weak: float, changed: float
) -> Array:
    raised = np.empty_like(costs)
    for i in range(len(confidence)):
        for j in range(len(scores)):
            score = min(scores[j], 1)
            change = abs(min(confidence[i], 1) - score)
            raised[i, j] = costs[i, j] + (by_track[i] + weak * (1 - score) + changed * change)
    return raised


class Prefer(Node):
    """Penalise low-score detections and tentative or lost tracks, so that the others pair first.

    It is a soft matching cascade: one assignment does by degrees what passes do by thresholds.
    """

    stateless = True

    weak: float = Param(
        0.3, ge=0, le=1000, doc="The penalty for a weak detection, times 1 minus its score."
    )
    changed: float = Param(
        0.0,
        ge=0,
        le=1000,
        doc="The penalty for a score that differs from the track's confidence, times the "
        "difference. Raise it to keep a partly occluded track with its weak detections.",
    )
    tentative: float = Param(0.2, ge=0, le=1000, doc="The penalty for a tentative track.")
    lost: float = Param(0.1, ge=0, le=1000, doc="The penalty for a lost track.")

    def start(self) -> None:
        _preferring.load()
        extra = {Status.TENTATIVE: self.tentative, Status.LOST: self.lost}
        self._by_status = np.array([extra.get(status, 0.0) for status in Status])

    def process(self, costs: Costs, tracks: Tracks, detections: Detections) -> Costs:
        matrix = matrix_of(costs, (len(tracks), len(detections)))
        by_track, scores = self._by_status[tracks.status], relative(detections)
        raised = _preferring(matrix, by_track, relative(tracks), scores, self.weak, self.changed)
        return Costs(freeze(raised))
