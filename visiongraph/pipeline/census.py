"""Counts the boxes on each port of a run, so that a run without tracks can say where they ended."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..graph import Graph, Link
from ..messages import Detections, Mask, Status, Tracks
from ..runtime.plan import ENTRY, Plan, Step

_COUNTED = Detections, Tracks, Mask


@dataclass
class Count:
    """What one port carried over the whole run."""

    rows: int = 0
    """For a mask, 1 if any pixel was ever set."""
    confirmed: int = 0
    best_score: float = -math.inf

    def add(self, value: Any) -> None:
        if isinstance(value, Mask):
            self.rows = self.rows or int(value.pixels.any())
        elif isinstance(value, Detections | Tracks) and len(value):
            self.rows += len(value)
            if isinstance(value, Tracks):
                self.confirmed += value.status.tolist().count(Status.CONFIRMED.value)
            else:
                self.best_score = max(self.best_score, float(value.scores.max()))


class Census:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.frames = graph, 0
        self.output = next(iter(graph.track_outputs), None)
        self.counts: dict[Link, Count] = {}
        self.found_tracks = False

    def count_inputs_of(self, nodes: Iterable[str]) -> list[Link]:
        """Start a count for each port of boxes or masks that these nodes read."""
        graph = self.graph
        read = (link for name in nodes for link in graph.sources(graph.nodes[name]).values())
        ports = dict.fromkeys(Link(link.node, link.port) for link in read)
        self.counts = {p: Count() for p in ports if issubclass(graph.port_at(p).kind, _COUNTED)}
        return list(self.counts)

    def see_output(self, tracks: Tracks | None) -> tuple[()]:
        self.frames += 1
        if tracks and not self.found_tracks:
            self.found_tracks = bool((tracks.status == Status.CONFIRMED).any())
        return ()

    def join(self, plan: Plan) -> None:
        """Add the counting steps to the plan. They stop once the output has had a track."""
        if self.output is None:
            return
        # Ports that come equally late share a step, which is quicker and keeps no value waiting.
        holders, together = _holders(plan), defaultdict[frozenset[int], list[Link]](list)
        for link in self.count_inputs_of([step.name for step in plan.steps if step.node]):
            edge = plan.edge(link)
            together[holders[edge.step if edge else ENTRY]].append(link)
        for links in together.values():
            counting = partial(self._count, [self.counts[link] for link in links])
            plan.append(Step("census", counting, tuple(map(plan.wire, links))))
        plan.append(Step("census", self.see_output, (plan.wire(self.output),)))

    def _count(self, counts: list[Count], *values: Any) -> tuple[()]:
        if not self.found_tracks:
            for count, value in zip(counts, values, strict=True):
                count.add(value)
        return ()


def _holders(plan: Plan) -> list[frozenset[int]]:
    """For each step, the steps that hold its results back."""
    holders: list[frozenset[int]] = []
    for number, step in enumerate(plan.steps):
        own = frozenset([number] if step.node and step.node.spec.holds_back else [])
        # A step that converts a view may come after its reader.
        read = (w.step for w in step.wires if w and not w.delay and w.step < number)
        holders.append(own.union(*(holders[earlier] for earlier in read)))
    return holders
