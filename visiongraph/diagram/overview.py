"""What the overview shows: a box for each stage, and the data that pass between them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import networkx as nx

from ..graph.controls import CUTS
from ..graph.model import Graph, Link
from ..graph.stages import lies_in, title_of
from ..node.types import type_name
from .figure import View, colour_of, each_note, role_of
from .style import OTHER, Mark


@dataclass
class Box:
    title: str
    nodes: dict[str, Mark] = field(default_factory=dict)
    colour: str | None = None
    """The fill colour, or None for the box of the graph's inputs or outputs."""
    time: str = ""
    notes: tuple[str, ...] = ()

    @property
    def mark(self) -> Mark:
        marks = set(self.nodes.values())
        if marks == {"", "added"}:
            return "added"
        return "changed" if len(marks) > 1 else next(iter(marks), "")


@dataclass(frozen=True)
class Flow:
    """One type of data that passes from one box to others. Boxes are given by their index."""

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
    has_legend: bool = True


def stages_of(graph: Graph) -> dict[str, list[str]]:
    """List each stage's blocks, in topological order. Nodes in no stage are grouped by role."""
    blocks = graph.blocks
    stages = {title: [n for n in names if n in blocks] for title, names in graph.stages.items()}
    split = {"", *View().open_parts(graph)}
    for name, block in blocks.items():
        if name.rpartition("/")[0] in split and not (name in split or title_of(name, stages)):
            title = name if role_of(block) is OTHER else role_of(block).words
            stages.setdefault(title, []).append(name)
    titles = {name: title_of(name, stages) for name in graph.nodes}
    edges: nx.DiGraph[str] = nx.DiGraph()
    edges.add_nodes_from(titles.values())
    for source, reader in graph.dependencies(with_previous=False).edges:
        edges.add_edge(titles[source], titles[reader])
    # Stages that feed each other within a frame stay in the order in which they were written.
    place, components = list(stages).index, nx.condensation(edges)
    members = {group: sorted(components.nodes[group]["members"], key=place) for group in components}
    order = nx.lexicographical_topological_sort(components, lambda group: place(members[group][0]))
    return {title: stages[title] for group in order for title in members[group]}


def overview_of(graph: Graph, view: View) -> Overview:
    members = stages_of(graph)
    titles = {name: title_of(name, members) for name in graph.nodes}
    added = {
        title: [name for name in view.added_inside(*names) if title_of(name, members) == title]
        for title, names in members.items()
    }
    stages = [
        Box(
            title,
            {name: view.mark(name) for name in (*names, *added[title])},
            colour_of(graph, *names),
            view.time(*(name for name in titles if titles[name] == title)),
            _notes(graph, [name for name in titles if titles[name] == title]),
        )
        for title, names in members.items()
    ]
    inputs = Box("Input", dict.fromkeys(graph.inputs, ""))
    outputs = Box("Output", dict.fromkeys(graph.outputs, ""))
    boxes = [inputs, *stages, *_add_dropped(stages, view), outputs]
    numbers = {name: list(members).index(title) + 1 for name, title in titles.items()}
    targets: dict[tuple[int, str, bool], set[int]] = {}
    loops = graph.dependencies(with_previous=True)
    for reader, link in _wires(graph):
        source, target = numbers.get(link.node, 0), numbers.get(reader, len(boxes) - 1)
        # Keeping the previous picture for a comparison makes no loop.
        is_delayed = bool(link.delay and link.node and reader)
        is_loop = is_delayed and nx.has_path(loops, reader, link.node)
        if source != target or is_loop:
            port = graph.port_at(link)
            name = type_name(port.type).removesuffix(" | None")
            kind = "yes or no" if port.kind is bool else name
            targets.setdefault((source, kind, is_loop), set()).add(target)
    flows = [Flow(s, tuple(sorted(to)), kind, loop) for (s, kind, loop), to in targets.items()]
    flows.sort(key=lambda flow: flow.source)
    return Overview(view.title(graph), boxes, flows, view.has_legend)


def _notes(graph: Graph, nodes: list[str]) -> tuple[str, ...]:
    """Say which of a stage's nodes run for each object."""
    notes = {name: note for name in nodes if (note := each_note(graph.nodes[name]))}
    return tuple(f"{name}: {note}" if nodes[1:] else note for name, note in notes.items())


def _add_dropped(stages: list[Box], view: View) -> list[Box]:
    """Put the dropped nodes into their stages, and return the stages that were dropped whole."""
    if view.changes is None:
        return []
    boxes = {box.title: box for box in stages}
    before = stages_of(view.changes.parent)
    for name in view.changes.dropped:
        # A part that several stages share leaves each of them.
        inner = [(n, title) for title, names in before.items() for n in names if lies_in(n, name)]
        for gone, title in inner or [(name, title_of(name, before))]:
            boxes.setdefault(title, Box(title, colour=OTHER.colour)).nodes[gone] = "dropped"
    return list(boxes.values())[len(stages) :]


def _wires(graph: Graph) -> Iterator[tuple[str, Link]]:
    """Each traced link with its reader, which is "" for an output of the graph."""
    for name, node in graph.nodes.items():
        # The cuts reach nearly every stage, and would hide the rest.
        sources = graph.sources(node).items()
        yield from ((name, link) for port, link in sources if not port.startswith(CUTS))
    yield from (("", link) for link in filter(None, map(graph.trace, graph.outputs.values())))
