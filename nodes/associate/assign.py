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
        doc="What it costs to leave a pair unmatched. Higher accepts worse pairs.",
    )
    method: Literal["optimal", "greedy"] = Param(
        "optimal", doc="The least total cost, or the cheapest pair first."
    )

    def start(self) -> None:
        load_assignment()

    def process(self, costs: Costs, earlier: Matches | None = None) -> Matches:
        return assign(costs.matrix, self.max_cost, greedy=self.method == "greedy", earlier=earlier)
