"""The assignment as a node."""

from typing import Literal

from visiongraph import Costs, Matches, Node, Param

from ..maths.assignment import assign, load_assignment

_NO_MATCHES = Matches.empty()


class Assign(Node):
    """Match tracks and detections one to one, by the Hungarian method or greedily.

    Given `earlier` matches, it keeps those and matches what is left, as in a matching cascade.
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
        doc="`optimal` solves the linear assignment problem for the least total cost, as the "
        "Hungarian method does. `greedy` takes the cheapest pair first.",
    )

    def start(self) -> None:
        load_assignment(greedy=self.method == "greedy")

    def process(self, costs: Costs, earlier: Matches | None = None) -> Matches:
        if not (costs.matrix.size or earlier):
            return _NO_MATCHES
        return assign(costs.matrix, self.max_cost, greedy=self.method == "greedy", earlier=earlier)
