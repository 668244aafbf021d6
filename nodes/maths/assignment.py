"""One-to-one assignment, optimal or greedy."""

import numpy as np

from visiongraph import Matches
from visiongraph.toolkit import Array, freeze, kernel


@kernel("const float64[:, ::1]", "float64", "int64[::1]")
def settle_uncontested(costs: Array, limit: float, taken: Array) -> tuple[Array, Array, Array]:
    """Enter into `taken` the free pairs that have no rival, which are most.

    Returns the rows and columns that are still contested, and their costs cut at the limit.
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
            contested[i, j] = min(costs[rows[i], columns[j]], limit)
    return rows, columns, contested


@kernel("const float64[:, ::1]")
def cheapest_columns(costs: Array) -> Array:
    """Each row's column, by shortest augmenting paths (Crouse 2016). Columns must not be fewer.

    SciPy has the same method, but importing it takes a fifth of a run's start.
    """
    height, width = costs.shape
    row_price, column_price = np.zeros(height), np.zeros(width)
    column_of, row_of = np.full(height, -1), np.full(width, -1)
    came_from, distance, reached = np.full(width, -1), np.zeros(width), np.zeros(width, np.bool_)
    for start in range(height):
        for j in range(width):
            distance[j], reached[j] = np.inf, False
        row, column, length = start, -1, 0.0
        while row >= 0:
            least = np.inf
            for j in range(width):
                if reached[j]:
                    continue
                way = length + costs[row, j] - row_price[row] - column_price[j]
                if way < distance[j]:
                    distance[j], came_from[j] = way, row
                if distance[j] < least or (
                    distance[j] == least and row_of[j] < 0 <= row_of[column]
                ):
                    least, column = distance[j], j
            length, reached[column], row = least, True, row_of[column]
        row_price[start] += length
        for j in range(width):
            if reached[j] and row_of[j] >= 0:
                row_price[row_of[j]] += length - distance[j]
                column_price[j] -= length - distance[j]
        while column >= 0:
            row = came_from[column]
            row_of[column] = row
            column_of[row], column = column, column_of[row]
    return column_of


def _optimal(costs: Array, limit: float) -> tuple[Array, Array]:
    if len(costs) <= costs.shape[1]:
        rows, columns = np.arange(len(costs)), cheapest_columns(costs)
    else:
        rows, columns = cheapest_columns(costs.T.copy()), np.arange(costs.shape[1])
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


def load_assignment() -> None:
    """For the `start` of a node that assigns."""
    cheapest_columns.load()
    settle_uncontested.load()


def assign(
    costs: Array, limit: float, *, greedy: bool = False, earlier: Matches | None = None
) -> Matches:
    """The pairs that together fall furthest below `limit`, or with `greedy`, the cheapest first."""
    taken = earlier.by_track(*costs.shape).copy() if earlier else np.full(len(costs), -1)
    rows, columns, contested = settle_uncontested(costs, limit, taken)
    if len(rows):
        chosen_rows, chosen_columns = (_greedy if greedy else _optimal)(contested, limit)
        taken[rows[chosen_rows]] = columns[chosen_columns]
    matched = (taken >= 0).nonzero()[0]
    return Matches(freeze(matched), freeze(taken[matched]))
