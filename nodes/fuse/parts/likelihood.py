"""The people that explain a frame's part responses best (Wu and Nevatia 2007, section 5)."""

from typing import NamedTuple

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array, kernel

from ...models.edgelets import Rates
from ...people.body import FULL_BODY, VISIBLE
from ...people.occupancy import Occupancy

# The gate on the Mahalanobis distance between a response and a hypothesis's part.
_GATE = 3.5


class Evidence(NamedTuple):
    """The logarithms of Eq. 13's factors, relative to calling every response a false alarm."""

    hits: Array
    """log(P_SD / P_FA) for each response."""
    misses: Array
    """log(P_FN) for each part."""
    weights: Array | float = 1.0
    """For each part, or each hypothesis and part, the power to which its factors are raised."""


def evidence_of(rates: Rates, parts: Array, beta: float, scores: Array | None = None) -> Evidence:
    """Eq. 14 and 15. With `scores`, each response's odds stand for N_SD / N_FA."""
    truths, hits, alarms = rates.counts.T
    odds = ((hits + 0.5) / (alarms + 0.5))[parts]
    if scores is not None:
        odds = scores.clip(1e-6) / (1 - scores).clip(1e-6)
    return Evidence(
        2 * beta + np.log(odds), np.log((truths - hits + 0.5).clip(0.5) / (truths + 0.5))
    )


@kernel("const int64[:, ::1]", "const boolean[:, ::1]", "boolean[::1]", "int64[:, ::1]")
def match_parts(pairs: Array, open_parts: Array, free: Array, taken: Array) -> None:
    """Greedily give each hypothesis and part a free response. The pairs come nearest first."""
    for n in range(len(pairs)):
        hypothesis, part, response = pairs[n, 0], pairs[n, 1], pairs[n, 2]
        if open_parts[hypothesis, part] and taken[hypothesis, part] < 0 and free[response]:
            taken[hypothesis, part], free[response] = response, False


class Interpretation(NamedTuple):
    """One interpretation of the frame, with a row for each hypothesis."""

    taken: Array
    visibility: Array
    support: Array
    """Each hypothesis's term of the log likelihood."""


class Hypotheses:
    """The candidate people: one hypothesis for each proposing response."""

    def __init__(
        self,
        bodies: Array,
        parts: Array,
        proposing: Array,
        evidence: Evidence,
        deviations: Array,
        size: tuple[int, int] | None,
        match_hidden: bool,
        variance_factor: float,
    ) -> None:
        self.bodies = bodies[proposing]
        self._strengths = evidence.hits[proposing], parts[proposing] == FULL_BODY
        self._occupancy, self._evidence = Occupancy(self.bodies, size), evidence
        self._match_hidden = match_hidden
        ours, theirs = (geometry.to_cxcywh(boxes)[:, [0, 1, 3]] for boxes in (self.bodies, bodies))
        offsets = (theirs - ours[:, None]) / ours[:, None, 2:].clip(1e-9)
        distances = ((offsets / deviations[parts]) ** 2).sum(axis=2) / variance_factor
        self._gains = np.column_stack([evidence.hits - distances / 2, np.zeros(len(ours))])
        hypothesis, response = np.nonzero(distances <= _GATE**2)
        pairs = np.column_stack([hypothesis, parts[response], response])
        self._pairs = pairs[np.argsort(distances[hypothesis, response], kind="stable")]

    def interpret(self, present: Array) -> Interpretation:
        """Match responses to the visible parts of the present hypotheses (Eq. 10 to 13)."""
        visibility = self._occupancy.visibility(present)
        visible = (visibility > VISIBLE) & present[:, None]
        open_parts = visible | (self._match_hidden & present[:, None] & (visibility > 1 - VISIBLE))
        taken = np.full(open_parts.shape, -1)
        match_parts(self._pairs, open_parts, np.ones(self._gains.shape[1], bool), taken)
        gains = self._gains[np.arange(len(taken))[:, None], taken]
        misses = visible * self._evidence.misses
        # A response that is less likely than a miss counts as a false alarm.
        taken[gains < misses] = -1
        terms = np.where(taken >= 0, gains, misses) * self._evidence.weights
        return Interpretation(taken, visibility, terms.sum(axis=1))

    def by_elimination(self) -> Array:
        """Choose hypotheses as in Fig. 13: start with all, and try to drop the nearest first."""
        return self._improved(np.ones(len(self.bodies), bool), self._occupancy.order)

    def by_selection(self) -> Array:
        """Choose hypotheses by forward selection: start with none, and try the strongest first.

        By Fig. 13, two false people in front of a real one both stay, since each occludes that
        person while the other is tested.
        """
        order = np.lexsort(self._strengths)[::-1]
        present = self._improved(np.zeros(len(self.bodies), bool), order)
        return self._improved(present, order[present[order]][::-1])

    def _improved(self, present: Array, order: Array) -> Array:
        """Toggle each hypothesis in this order, and keep the change if the likelihood rises."""
        best = self.interpret(present).support.sum()
        for n in order:
            present[n] ^= True
            # A tie drops the hypothesis, since a fully occluded person explains nothing.
            new = self.interpret(present).support.sum()
            if new > best + (1e-9 if present[n] else -1e-9):
                best = new
            else:
                present[n] ^= True
        return present
