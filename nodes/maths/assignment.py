"""One-to-one assignment: optimal (the Hungarian method's result) or greedy."""

from collections.abc import Callable
from functools import cache

import numpy as np

from visiongraph import Matches
from visiongraph.toolkit import Array, freeze, kernel


@kernel("const float64[:, ::1]", "float64", "int64[::1]")
def _settle_uncontested(costs: Array, limit: float, taken: Array) -> tuple[Array, Array, Array]:
    """Enter into `taken` the pairs that have no rival, which spares the solver most of its work.

    Return the rows and columns that are still contested, and their costs capped at the limit.
    """
    height, width = costs.shape
    free = np.ones(width, np.bool_)
    for column in taken:
        if column >= 0:
            free[column] = False
    row_choices, column_choices = np.zeros(height, np.int64), np.zeros(width, np.int64)
    choice = np.empty(height, np.int64)
    for i in range(height):
        for j in range(width if taken[i] < 0 else 0):
            if costs[i, j] < limit and free[j]:
                row_choices[i] += 1
                column_choices[j] += 1
                choice[i] = j
    for i in range(height):
        if row_choices[i] == 1 and column_choices[choice[i]] == 1:
            taken[i] = choice[i]
            row_choices[i] = column_choices[choice[i]] = 0
    rows, columns = np.nonzero(row_choices)[0], np.nonzero(column_choices)[0]
    contested = np.empty((len(rows), len(columns)))
    for i in range(len(rows)):
        for j in range(len(columns)):
            cost = costs[rows[i], columns[j]]
            contested[i, j] = cost if cost < limit else limit  # This also caps NaN.
    return rows, columns, contested


@cache
def _solver() -> Callable[[Array], tuple[Array, Array]]:
    # Importing scipy.optimize is slow, so only a run that assigns does it.
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment


def _optimal(costs: Array, limit: float) -> tuple[Array, Array]:
    rows, columns = _solver()(costs)
    # A pair at the limit gains nothing, so it stands for leaving both of its ends unmatched.
    allowed = costs[rows, columns] < limit
    return rows[allowed], columns[allowed]


def _greedy(costs: Array, limit: float) -> tuple[Array, Array]:
    rows, columns = np.nonzero(costs < limit)
    order = np.argsort(costs[rows, columns], kind="stable")
    pairs: dict[int, int] = {}
    used = set()
    for row, column in zip(rows[order].tolist(), columns[order].tolist(), strict=True):
        if row not in pairs and column not in used:
            pairs[row] = column
            used.add(column)
    return np.array(list(pairs), int), np.array(list(pairs.values()), int)


def load_assignment(*, greedy: bool = False) -> None:
    """Load what `assign` needs. Call it in a node's `start`, so that no frame waits for it."""
    _settle_uncontested.load()
    if not greedy:
        _solver()


def assign(
    costs: Array, limit: float, *, greedy: bool = False, earlier: Matches | None = None
) -> Matches:
    """Choose the pairs whose costs fall furthest below `limit` in sum, or the cheapest first."""
    taken = earlier.by_track(*costs.shape).copy() if earlier else np.full(len(costs), -1)
    rows, columns, contested = _settle_uncontested(costs, limit, taken)
    if len(rows):
        chosen_rows, chosen_columns = (_greedy if greedy else _optimal)(contested, limit)
        taken[rows[chosen_rows]] = columns[chosen_columns]
    return to_matches(taken)


def to_matches(taken: Array) -> Matches:
    """Turn each track's detection row, or -1, into matches."""
    matched = (taken >= 0).nonzero()[0]
    return Matches(freeze(matched), freeze(taken[matched]))
