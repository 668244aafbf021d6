"""The assignment as a node."""

from typing import Literal

from visiongraph import Costs, Matches, Node, Param

from ..maths.assignment import (
    assign,
    load_assignment,
)


class Assign(Node):
    """Match tracks and detections one to one.

    Given `earlier` matches, it is a further pass: it keeps those, and matches what they left.
    """

    stateless = True

    max_cost: float = Param(
        1.0,
        gt=-1e9,
        lt=1e9,
        doc="The cost of leaving a pair unmatched. Raise it to accept worse pairs.",
    )
    method: Literal["optimal", "greedy"] = Param(
        "optimal",
        doc="`optimal` finds the least total cost, and `greedy` takes the cheapest pair first.",
    )

    def start(self) -> None:
        load_assignment()

    def process(self, costs: Costs, earlier: Matches | None = None) -> Matches:
        return assign(costs.matrix, self.max_cost, greedy=self.method == "greedy", earlier=earlier)
