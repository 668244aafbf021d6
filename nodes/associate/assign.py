"""One-to-one assignment."""

from importlib import import_module

import numpy as np

from visiongraph import Costs, Matches, Node, Param
from visiongraph.messages.arrays import Array


def assign(costs: Array, limit: float) -> tuple[Array, Array]:
    """The rows and columns of the pairs that together fall furthest below `limit`."""
    from scipy.optimize import linear_sum_assignment

    # A pair at the limit gains nothing, so it stands for leaving both of its ends unmatched.
    rows, columns = linear_sum_assignment(np.minimum(costs, limit))
    allowed = costs[rows, columns] < limit
    return rows[allowed], columns[allowed]


class Assign(Node):
    """Match tracks and detections one to one, at the least total cost."""

    stateless = True

    max_cost: float = Param(
        1.0,
        gt=-1e9,
        lt=1e9,
        doc="What it costs to leave a pair unmatched. Higher accepts worse pairs.",
    )

    def start(self) -> None:
        import_module("scipy.optimize")

    def process(self, costs: Costs) -> Matches:
        return Matches(*assign(costs.matrix, self.max_cost))
