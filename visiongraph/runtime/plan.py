"""A graph as the scheduler sees it: numbered steps in running order, and wires between them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import networkx as nx

from ..graph import Graph, Link
from ..graph.controls import WHEN, controls_of, is_controlled
from ..graph.public_ids import id_link_name, is_unshown, numbered_ports, with_id_links
from ..messages import Detections, Frame, TrackNumbering, Tracks
from ..messages.view import Viewed
from ..node.base import Node, create
from ..node.binding import BoundNode
from ..node.findings import Finding
from ..node.types import empty_value
from .controlled import Controlled
from .each.node import EachNode, waiting_ports
from .each.waiting import Waiting
from .spaces import Spaces, is_built_in
from .views import bare, bordered, published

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
"""A replacement for a node, which gives its outputs for each frame without its inputs."""


@dataclass(frozen=True)
class Step:
    name: str
    call: Callable[..., Any]
    """The function from a value for each wire to a tuple with a value for each output port."""
    wires: tuple[Wire | None, ...]
    ordered: bool = True
    node: BoundNode | None = None
    skips: Callable[[Sequence[Any]], bool] | None = None
    """A test of whether the node will be skipped for these values, so that its call is cheap."""


@dataclass
class Plan:
    """Each step comes after those it reads in the same frame. The last one gives the result."""

    graph: Graph
    steps: list[Step] = field(default_factory=list)
    warnings: dict[str, object] = field(default_factory=dict)
    """The warnings that the nodes have given already."""
    _numbers: dict[str, int] = field(default_factory=dict)
    _spaces: Spaces | None = None
    """It is set once the nodes are planned. Until then, `wire` is `edge`."""
    _published: dict[Link, Wire] = field(default_factory=dict)

    def wire(self, link: Link | None) -> Wire | None:
        """The wire for a link's values in the input's pixels, or None if nothing is connected."""
        edge, traced = self.edge(link), self.graph.trace(link)
        if not (traced and self._spaces and self._spaces.of(traced)):
            return edge
        if traced not in self._published:
            self._published[traced] = self.append(Step("views", published, (edge,), ordered=False))
        return self._published[traced]

    def edge(self, link: Link | None) -> Wire | None:
        """The wire for a link's values as they travel between nodes, which a stand-in must give."""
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

    @property
    def findings(self) -> list[Finding]:
        """The sections that the nodes have added to the report, in running order."""
        return [found for step in self.steps if step.node for found in step.node.node._run_findings]

    def append(self, step: Step) -> Wire:
        """Add a step that is no node, and return the wire from its first output."""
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
    within: Plan | None = None,
    shared: Mapping[str, BoundNode] | None = None,
) -> Plan:
    """Plan the steps that the wanted links need, on new nodes. One with no outputs always runs.

    The body of `each` is planned `within` the graph around it, and for every track `shared` has
    the stateless nodes.
    """
    linked, wanted = with_id_links(graph), list(wanted)
    needed = linked.needed(wanted, stand_ins)
    position = {name: number for number, name in enumerate(graph.nodes)}
    same_frame = linked.dependencies(with_previous=False)
    order = [
        n for n in nx.lexicographical_topological_sort(same_frame, position.get) if n in needed
    ]

    # Each of these inputs has a step of its own, just before the node's.
    numbered = {n: [] if n in stand_ins else numbered_ports(graph, graph.nodes[n]) for n in order}
    waiting = {
        n: [] if n in stand_ins else waiting_ports(graph, graph.nodes[n], live=live) for n in order
    }
    numbers = accumulate(1 + len(numbered[name]) + len(waiting[name]) for name in order)
    plan = Plan(graph, _numbers=dict(zip(order, numbers, strict=True)))
    plan.warnings = within.warnings if within else plan.warnings
    readers, state = graph.dependencies(with_previous=True), _tracker_state(graph)
    of_the_tracker = tracker_columns(graph)
    plan.append(Step("input", tuple, ()))
    for name in order:
        if name in stand_ins:
            plan.append(Step(name, stand_ins[name], (FRAME_TAG,)))
            continue
        placed = graph.nodes[name]
        known = (shared or {}).get(name)
        if placed.each:
            body = placed.each.body
            planner = partial(plan_for, body, body.outputs.values(), seed, folder, {}, live=live)
            node: Node = EachNode(graph, placed, partial(planner, within=plan), wanted, live=live)
        else:
            node = known.node if known else create(placed.spec.cls, placed.params)
        node._warnings_given, node._run_is_live = plan.warnings, live
        node._run_settings, node._run_tracker_columns = graph.settings(placed), of_the_tracker
        # The pictures of built-in nodes need no measuring.
        is_read = not needed.isdisjoint(readers[name]) and not is_built_in(placed)
        bound = known or BoundNode(
            node, name, seed, folder, spec=placed.spec, is_read=is_read, tracker_state=state
        )
        if isinstance(node, EachNode):
            wires = [FRAME_TAG, *(plan.wire(placed.links.get(port)) for port in placed.spec.inputs)]
            step = Step(name, bound.call, (), node.ordered, bound)
        elif is_controlled(placed):
            call = Controlled(graph, placed, bound)
            wires = [FRAME_TAG, *map(plan.wire, call.links)]
            step = Step(name, call, (), call.ordered, bound, call.skips)
        else:
            links = placed.links
            wires = [plan.wire(links.get(p.name)) if p else FRAME_TAG for p in bound.arguments]
            step = Step(name, bound.call, (), not placed.spec.cls.stateless, bound)
        for place, port in enumerate(bound.arguments, len(wires) - len(bound.arguments)):
            if port and placed.each and port.name in waiting[name]:
                hold = Waiting(placed.each.seconds).hold
                wires[place] = plan.append(Step("hold", hold, (FRAME_TAG, wires[place])))
            if port and port.name in numbered[name]:
                output = plan.wire(linked.nodes[name].links.get(id_link_name(port.name)))
                # Inside a subgraph, the user could do nothing about it.
                if "/" not in name and is_unshown(graph, graph.sources(placed)[port.name]):
                    node.warn(f"no output shows its input '{port.name}', so its ids match none.")
                marking = partial(_marked, TrackNumbering())
                wires[place] = plan.append(Step("ids", marking, (wires[place], output)))
        plan.append(replace(step, wires=tuple(wires)))
    plan._spaces = spaces = Spaces(graph)
    for number, step in enumerate(plan.steps):
        if step.node and spaces.seats:
            plan.steps[number] = bordered(step, plan, spaces, working_columns(graph))
    return plan


def working_columns(graph: Graph) -> frozenset[str]:
    """The columns that the graph's nodes declare as their working state."""
    ports = (port for node in graph.nodes.values() for port in node.spec.outputs.values())
    return frozenset(column for port in ports for column in port.internal_columns)


def tracker_columns(graph: Graph) -> frozenset[str]:
    """The working state, and the columns that installed nodes write in or before a tracker."""
    links = (link for node in graph.nodes.values() for link in graph.sources(node).values())
    loops = [link for link in links if link.delay and graph.port_at(link).kind is Tracks]
    nodes = (graph.nodes[name] for name in graph.without_writers().needed(loops))
    return working_columns(graph).union(
        *(port.columns_for(n.params) for n in nodes if n.role for port in n.spec.outputs.values())
    )


def _tracker_state(graph: Graph) -> frozenset[str]:
    """Return the internal columns that no node declares on detections."""
    specs = [node.spec for node in graph.nodes.values()]
    ports = (port for spec in specs for port in (*spec.arguments, *spec.outputs.values()))
    return working_columns(graph) - {c for p in ports if p.kind is Detections for c in p.columns}


def _marked(
    numbering: TrackNumbering, tracks: Tracks | Viewed | None, output: Tracks | Viewed | None
) -> tuple[Tracks | Viewed | None]:
    if isinstance(tracks, Viewed):
        return (replace(tracks, value=_marked(numbering, tracks.value, output)[0]),)
    marked = numbering.marked(Tracks.empty() if tracks is None else tracks, bare(output))
    return (None if tracks is None else marked,)
