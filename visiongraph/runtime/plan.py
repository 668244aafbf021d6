"""A graph as the scheduler sees it: numbered steps in running order, and wires between them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import networkx as nx

from ..graph import Graph, Link
from ..graph.controls import WHEN, controls_of, is_controlled
from ..messages import Frame
from ..node.base import create
from ..node.binding import BoundNode
from ..node.types import empty_value
from .controlled import Controlled

ENTRY = 0
"""The step that stands for the input. Its port 0 is the frame tag; the graph's inputs follow."""


@dataclass(frozen=True)
class Wire:
    """Feeds one argument from a step's output port, `delay` frames later."""

    step: int
    port: int
    delay: int = 0
    initial: Any = None


FRAME_TAG = Wire(ENTRY, 0)

StandIn = Callable[[Frame], tuple[Any, ...]]
"""Gives a node's outputs, frame after frame, without its inputs."""


@dataclass(frozen=True)
class Step:
    name: str
    call: Callable[..., Any]
    """Takes a value for each wire and gives a tuple with a value for each output port."""
    wires: tuple[Wire | None, ...]
    ordered: bool = True
    node: BoundNode | None = None
    skips: Callable[[Sequence[Any]], bool] | None = None
    """Tells from the values whether a call will do next to nothing."""


@dataclass
class Plan:
    """Each step comes after those it reads in the same frame. The last one gives the result."""

    graph: Graph
    steps: list[Step] = field(default_factory=list)
    warnings: dict[str, object] = field(default_factory=dict)
    """What its nodes have said already."""
    _numbers: dict[str, int] = field(default_factory=dict)

    def wire(self, link: Link | None) -> Wire | None:
        """The wire for a link, or None if nothing is connected to it."""
        link = self.graph.trace(link)
        if link is None:
            return None
        initial = empty_value(self.graph.port_at(link).type) if link.delay else None
        if not link.node:
            return Wire(ENTRY, 1 + list(self.graph.inputs).index(link.port), link.delay, initial)
        port = self.graph.output_names(link.node).index(link.port)
        return Wire(self._numbers[link.node], port, link.delay, initial)

    @property
    def is_sparse(self) -> bool:
        """Whether some of its nodes run only on some frames."""
        nodes = (self.graph.nodes[step.name] for step in self.steps if step.node)
        return any(controls_of(self.graph, node, WHEN) for node in nodes)

    def append(self, step: Step) -> Wire:
        """Add a step of the runner's own. Returns the wire from its first output."""
        self.steps.append(step)
        return Wire(len(self.steps) - 1, 0)


def plan_for(
    graph: Graph,
    wanted: Iterable[Link],
    seed: int,
    folder: Path | None,
    stand_ins: Mapping[str, StandIn],
    *,
    live: bool = False,
) -> Plan:
    """The steps that the wanted links need, on fresh nodes. A node with no outputs always runs."""
    needed = graph.needed(wanted, stand_ins)
    position = {name: number for number, name in enumerate(graph.nodes)}
    same_frame = graph.dependencies(with_previous=False)
    order = [
        n for n in nx.lexicographical_topological_sort(same_frame, position.get) if n in needed
    ]

    plan = Plan(graph, _numbers={name: number for number, name in enumerate(order, ENTRY + 1)})
    plan.append(Step("input", tuple, ()))
    for name in order:
        if name in stand_ins:
            plan.append(Step(name, stand_ins[name], (FRAME_TAG,)))
            continue
        placed = graph.nodes[name]
        node = create(placed.spec.cls, placed.params)
        node._warnings_given, node._run_is_live = plan.warnings, live
        node._run_settings = graph.settings(placed)
        bound = BoundNode(node, name, seed, folder)
        if is_controlled(placed):
            call = Controlled(graph, placed, bound)
            wires = FRAME_TAG, *map(plan.wire, call.links)
            plan.append(Step(name, call, wires, call.ordered, bound, call.skips))
            continue
        wires = tuple(
            plan.wire(placed.links.get(port.name)) if port else FRAME_TAG
            for port in bound.arguments
        )
        plan.append(Step(name, bound.call, wires, not placed.spec.cls.stateless, bound))
    return plan
