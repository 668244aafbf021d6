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
from ..graph.model import PlacedNode
from ..graph.public_ids import id_link_name, is_unshown, numbered_ports, with_id_links
from ..messages import Detections, Frame, TrackNumbering, Tracks
from ..messages.view import Viewed
from ..node.base import Node, create
from ..node.binding import BoundNode
from ..node.findings import Finding
from ..node.types import empty_value
from .controlled import Controlled
from .each.node import EachNode, thinned_ports
from .each.thinning import Thinning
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
    planning = _Planning(graph, list(wanted), seed, folder, stand_ins, live, shared or {})
    return planning.planned(within.warnings if within else {})


@dataclass
class _Planning:
    graph: Graph
    wanted: list[Link]
    seed: int
    folder: Path | None
    stand_ins: Mapping[str, StandIn]
    live: bool
    shared: Mapping[str, BoundNode]

    def planned(self, warnings: dict[str, object]) -> Plan:
        graph = self.graph
        self._linked = with_id_links(graph)
        self._needed = self._linked.needed(self.wanted, self.stand_ins)
        self._readers = graph.dependencies(with_previous=True)
        self._state, self._tracker_columns = _tracker_state(graph), tracker_columns(graph)
        position = {name: number for number, name in enumerate(graph.nodes)}
        same_frame = self._linked.dependencies(with_previous=False)
        ordered = nx.lexicographical_topological_sort(same_frame, position.get)
        # Each of these inputs has a step of its own, just before the node's.
        prepared = {name: self._prepared_ports(name) for name in ordered if name in self._needed}
        numbers = accumulate(1 + len(ports) for ports in prepared.values())
        plan = Plan(graph, warnings=warnings, _numbers=dict(zip(prepared, numbers, strict=True)))
        plan.append(Step("input", tuple, ()))
        for name, ports in prepared.items():
            if name in self.stand_ins:
                plan.append(Step(name, self.stand_ins[name], (FRAME_TAG,)))
            else:
                plan.append(self._with_prepared(plan, self._step(plan, graph.nodes[name]), ports))
        plan._spaces = spaces = Spaces(graph)
        for number, step in enumerate(plan.steps):
            if step.node and spaces.seats:
                plan.steps[number] = bordered(step, plan, spaces, working_columns(graph))
        return plan

    def _prepared_ports(self, name: str) -> list[str]:
        """The inputs of tracks that get their public ids, and of pictures that are thinned."""
        graph, node = self.graph, self.graph.nodes[name]
        if name in self.stand_ins:
            return []
        return numbered_ports(graph, node) + thinned_ports(graph, node, live=self.live)

    def _bound(self, plan: Plan, placed: PlacedNode) -> BoundNode:
        node: Node
        if placed.each:
            body = placed.each.body
            given = body, body.outputs.values(), self.seed, self.folder
            planner = partial(plan_for, *given, {}, live=self.live, within=plan)
            node = EachNode(self.graph, placed, planner, self.wanted, live=self.live)
        else:
            node = create(placed.spec.cls, placed.params)
        node._warnings_given, node._run_is_live = plan.warnings, self.live
        node._run_settings = self.graph.settings(placed)
        node._run_tracker_columns = self._tracker_columns
        is_read = not self._needed.isdisjoint(self._readers[placed.name])
        return BoundNode(
            *(node, placed.name, self.seed, self.folder),
            spec=placed.spec,
            # The pictures of built-in nodes need no measuring.
            is_read=is_read and not is_built_in(placed),
            tracker_state=self._state,
        )

    def _step(self, plan: Plan, placed: PlacedNode) -> Step:
        name, links = placed.name, placed.links
        bound = self.shared.get(name) or self._bound(plan, placed)
        if is_controlled(placed) and not placed.each:
            call = Controlled(self.graph, placed, bound)
            wires = FRAME_TAG, *map(plan.wire, call.links)
            return Step(name, call, wires, call.ordered, bound, call.skips)
        node = bound.node
        ordered = node.ordered if isinstance(node, EachNode) else not node.stateless
        read = (plan.wire(links.get(port.name)) if port else FRAME_TAG for port in bound.arguments)
        return Step(name, bound.call, tuple(read), ordered, bound)

    def _with_prepared(self, plan: Plan, step: Step, ports: list[str]) -> Step:
        assert step.node is not None
        placed, wires, arguments = self.graph.nodes[step.name], [*step.wires], step.node.arguments
        for place, port in enumerate(arguments, len(wires) - len(arguments)):
            if not port or port.name not in ports:
                continue
            if placed.each and not port.is_numbered:
                thinning = Thinning(placed.each.seconds)
                wires[place] = plan.append(Step("hold", thinning, (FRAME_TAG, wires[place])))
                continue
            output = plan.wire(self._linked.nodes[step.name].links.get(id_link_name(port.name)))
            # Inside a subgraph, the user could do nothing about it.
            is_on_top = "/" not in step.name
            if is_on_top and is_unshown(self.graph, self.graph.sources(placed)[port.name]):
                message = f"no output shows its input '{port.name}', so its ids match none."
                step.node.node.warn(message)
            marking = partial(_marked, TrackNumbering())
            wires[place] = plan.append(Step("ids", marking, (wires[place], output)))
        return replace(step, wires=tuple(wires))


def working_columns(graph: Graph) -> frozenset[str]:
    """The columns that the graph's nodes declare as their working state."""
    nodes = *graph.nodes.values(), *graph.at_work()
    return frozenset().union(
        *(port.internal_columns(n.params) for n in nodes for port in n.spec.outputs.values())
    )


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
