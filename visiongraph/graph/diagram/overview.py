"""What the overview shows: a box for each stage, and the data that pass between them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import networkx as nx

from ...node.types import type_name
from ..controls import CUTS
from ..model import Graph, Link
from .figure import View, role_of
from .style import OTHER, ROLES, Mark

_MINOR_ROLES = ROLES["image"], ROLES["refine"]


@dataclass
class Box:
    title: str
    nodes: dict[str, Mark] = field(default_factory=dict)
    colour: str | None = None
    """None for the graph's inputs, and for its outputs."""
    time: str = ""

    @property
    def mark(self) -> Mark:
        marks = set(self.nodes.values())
        return "changed" if len(marks) > 1 else next(iter(marks), "")


@dataclass(frozen=True)
class Flow:
    """One type of data, from one box to some others. Boxes go by their number."""

    source: int
    targets: tuple[int, ...]
    type: str
    feedback: bool


@dataclass
class Overview:
    title: str
    boxes: list[Box]
    """The inputs, then the stages in the order in which a frame passes them, then the outputs."""
    flows: list[Flow]


def stages_of(graph: Graph) -> dict[str, list[str]]:
    """In the order of the data. Nodes in no stage are grouped by their role."""
    blocks = graph.top_blocks
    stages = {title: [n for n in names if n in blocks] for title, names in graph.stages.items()}
    listed = {name for names in stages.values() for name in names}
    for name, block in blocks.items():
        if name not in listed:
            title = name if role_of(block) is OTHER else role_of(block).words
            stages.setdefault(title, []).append(name)
    titles = {name: title for title, names in stages.items() for name in names}
    edges: nx.DiGraph[str] = nx.DiGraph()
    edges.add_nodes_from(title for title, names in stages.items() if names)
    for source, reader in graph.dependencies(with_previous=False).edges:
        edges.add_edge(*(titles[name.partition("/")[0]] for name in (source, reader)))
    # Stages that feed each other within a frame stay in the order in which they were written.
    place, knots = list(stages).index, nx.condensation(edges)
    members = {knot: sorted(knots.nodes[knot]["members"], key=place) for knot in knots}
    order = nx.lexicographical_topological_sort(knots, lambda knot: place(members[knot][0]))
    return {title: stages[title] for knot in order for title in members[knot]}


def overview_of(graph: Graph, view: View) -> Overview:
    stages = [_box(graph, view, title, names) for title, names in stages_of(graph).items()]
    ends = (
        Box(t, dict.fromkeys(n, ""))
        for t, n in (("Input", graph.inputs), ("Output", graph.outputs))
    )
    boxes = [next(ends), *stages, *_add_dropped(stages, view), next(ends)]
    numbers = {name: n for n, box in enumerate(boxes[1:-1], 1) for name in box.nodes} | {"": 0}
    targets: dict[tuple[int, str, bool], set[int]] = {}
    loops = graph.dependencies(with_previous=True)
    for reader, link in _wires(graph):
        source = numbers[link.node.partition("/")[0]]
        target = numbers[reader.partition("/")[0]] if reader else len(boxes) - 1
        # To keep the last picture for a comparison makes no loop.
        is_loop = bool(
            link.delay and link.node and reader and nx.has_path(loops, reader, link.node)
        )
        if source != target or is_loop:
            port = graph.port_at(link)
            kind = (
                "yes or no" if port.kind is bool else type_name(port.type).removesuffix(" | None")
            )
            targets.setdefault((source, kind, is_loop), set()).add(target)
    flows = [Flow(s, tuple(sorted(own)), kind, loop) for (s, kind, loop), own in targets.items()]
    return Overview(view.title(graph), boxes, sorted(flows, key=lambda flow: flow.source))


def _box(graph: Graph, view: View, title: str, names: list[str]) -> Box:
    roles = [role_of(node) for node in reversed(graph.nodes_in(*names))]
    main = max(roles, key=lambda role: (roles.count(role), role not in _MINOR_ROLES), default=OTHER)
    if ROLES["manage"] in roles and ROLES["associate"] in roles:
        main = ROLES["track"]  # It is a whole tracker.
    return Box(title, {name: view.mark(name) for name in names}, main.colour, view.time(*names))


def _add_dropped(stages: list[Box], view: View) -> list[Box]:
    """Puts the dropped nodes into their stages, and gives the stages that are gone with them."""
    if view.changes is None:
        return []
    boxes = {box.title: box for box in stages}
    for title, names in stages_of(view.changes.parent).items():
        for name in (name for name in names if name in view.changes.dropped):
            boxes.setdefault(title, Box(title, colour=OTHER.colour)).nodes[name] = "dropped"
    return list(boxes.values())[len(stages) :]


def _wires(graph: Graph) -> Iterator[tuple[str, Link]]:
    """Each traced link with its reader, which is "" for an output of the graph."""
    for name, node in graph.nodes.items():
        # The cuts reach nearly every stage, and would hide the rest.
        sources = graph.sources(node).items()
        yield from ((name, link) for port, link in sources if not port.startswith(CUTS))
    yield from (("", link) for link in filter(None, map(graph.trace, graph.outputs.values())))
