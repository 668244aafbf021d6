"""What the full diagram shows, whatever draws it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from ...node.types import type_name
from ..changes import Changes
from ..controls import CUTS, WHEN, ports_of
from ..model import Block, Graph, Link, PlacedNode
from .style import OTHER, ROLES, Mark, Role

_MOST_NOTES = 5


@dataclass(frozen=True)
class View:
    """What is asked of a diagram."""

    collapse: bool = False
    milliseconds: Mapping[str, float] = field(default_factory=dict)
    """Each node's measured time for a frame."""
    changes: Changes | None = None
    sockets: bool = False
    """Whether to show every port, wired or not, for a page in which they can be dragged."""

    def mark(self, block: str) -> Mark:
        if self.changes and block in self.changes.added:
            return "added"
        return "changed" if self.changes and block in self.changes.changed else ""

    def time(self, *blocks: str) -> str:
        inside = tuple(f"{block}/" for block in blocks)
        times = [ms for name, ms in self.milliseconds.items() if f"{name}/".startswith(inside)]
        total = sum(self.milliseconds.values())
        return f"{sum(times):.2f} ms, {sum(times) / total:.0%}" if times and total else ""

    def title(self, graph: Graph) -> str:
        title = graph.description or graph.name
        if self.changes:
            return f"{graph.name}, with its changes from {self.changes.parent.name} marked"
        return title


@dataclass(frozen=True)
class Shape:
    id: str
    title: str
    subtitle: str
    colour: str | None = None
    """None for an input or output of the graph."""
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    time: str = ""
    notes: tuple[str, ...] = ()
    mark: Mark = ""


@dataclass(frozen=True)
class Arrow:
    source: Shape
    source_port: str
    target: Shape
    target_port: str
    type: str
    feedback: bool
    id: str
    is_new: bool = False


@dataclass
class Cluster:
    title: str
    id: str = ""
    is_stage: bool = False
    shapes: list[Shape] = field(default_factory=list)
    clusters: list["Cluster"] = field(default_factory=list)


@dataclass
class Figure:
    root: Cluster
    shapes: list[Shape] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each id, the attributes by which a page tells what was clicked."""
    sockets: bool = False


def role_of(block: Block) -> Role:
    return ROLES.get(block.role if isinstance(block, PlacedNode) else "", OTHER)


def figure_of(graph: Graph, view: View) -> Figure:
    return _Drawer(graph, view).figure


class _Drawer:
    def __init__(self, graph: Graph, view: View) -> None:
        self._graph, self._view = graph, view
        self.figure = Figure(Cluster(view.title(graph)), sockets=view.sockets)
        self._stages: dict[str, Cluster] = {}
        self._subgraphs: dict[str, Cluster] = {}
        self._shapes: dict[Link | str, Shape] = {}
        blocks = list((graph.top_blocks if view.collapse else graph.nodes).values())
        for name, given in graph.inputs.items():
            shape = Shape(self._id("in", port=name, source=name), name, given.declaration)
            self._shapes[Link("", name)] = self._placed(shape, self.figure.root)
        for block in blocks:
            self._shapes[block.name] = self._placed(self._shape(block), self._home(block.name))
        for block in blocks:
            for port in (p for p in self._shapes[block.name].inputs if p in block.links):
                self._add_arrow(block.links[port], block.name, self._shapes[block.name], port)
        for name, link in graph.outputs.items():
            shape = Shape(self._id("out", output=name, node="", input=name), name, "output")
            self._add_arrow(link, "", self._placed(shape, self.figure.root), name)
        if view.changes and view.changes.dropped and not view.sockets:
            self.figure.root.clusters.append(gone := Cluster("Dropped", self._id("cluster_")))
            for name, block in view.changes.dropped.items():
                self._placed(Shape(self._id("n"), name, block.type_name, mark="dropped"), gone)

    def _id(self, prefix: str, **meaning: str) -> str:
        """Ids are numbered, so that no text of the user's is ever syntax."""
        id = f"{prefix}{len(self.figure.meanings)}"
        self.figure.meanings[id] = {f"data-{key}": value for key, value in meaning.items()}
        return id

    def _placed(self, shape: Shape, cluster: Cluster) -> Shape:
        cluster.shapes.append(shape)
        self.figure.shapes.append(shape)
        return shape

    def _home(self, name: str) -> Cluster:
        """The subgraph that holds a node, or else its stage."""
        graph, outer = self._graph, name.rpartition("/")[0]
        if outer and outer not in self._subgraphs:
            title = f"{outer.rpartition('/')[2]}: {graph.subgraphs[outer].type_name}"
            self._subgraphs[outer] = Cluster(title, self._id("cluster_", block=outer))
            self._home(outer).clusters.append(self._subgraphs[outer])
        if outer:
            return self._subgraphs[outer]
        stage = next((title for title, names in graph.stages.items() if name in names), None)
        if stage and stage not in self._stages:
            self._stages[stage] = Cluster(stage, self._id("cluster_"), is_stage=True)
            self.figure.root.clusters.append(self._stages[stage])
        return self._stages[stage] if stage else self.figure.root

    def _shape(self, block: Block) -> Shape:
        view, name = self._view, block.name
        is_open = view.sockets and "/" not in name
        inputs = tuple(port for port in ports_of(block) if is_open or port in block.links)
        outputs, id = tuple(self._graph.output_names(name)), self._id("n", block=name)
        for number, port in enumerate(inputs if is_open else ()):
            self.figure.meanings[f"a_{id}i{number}"] = {"data-node": name, "data-input": port}
        for number, port in enumerate(outputs if is_open else ()):
            self.figure.meanings[f"a_{id}o{number}"] = {"data-source": str(Link(name, port))}
        notes = list(self._notes(block))
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES - 1 :] = [f"and {len(notes) - _MOST_NOTES + 1} more"]
        shape = Shape(
            id, name.rpartition("/")[2], block.type_name, role_of(block).colour, inputs, outputs
        )
        return replace(shape, time=view.time(name), notes=tuple(notes), mark=view.mark(name))

    def _notes(self, block: Block) -> Iterator[str]:
        """`when` and `cuts` reach most nodes, so as arrows they would hide the flow of the data."""
        yield from (f"when {link}" for port, link in block.links.items() if port.startswith(WHEN))
        links = (pair for node in self._graph.nodes.values() for pair in node.links.items())
        is_flag = isinstance(block, PlacedNode) and any(
            p.kind is bool for p in block.spec.outputs.values()
        )
        if is_flag and any(p.startswith(CUTS) and link.node == block.name for p, link in links):
            yield "marks the cuts"
        if self._view.changes and not self._view.sockets:
            yield from self._view.changes.changed.get(block.name, ())

    def _add_arrow(self, link: Link, reader: str, target: Shape, port: str) -> None:
        traced = self._graph.trace(link)
        if traced is None:
            return
        start, changes = link if self._view.collapse else traced, self._view.changes
        source = self._shapes[start.node or Link("", start.port)]
        wire = {"node": reader, "input": port} if "/" not in reader else {}
        id, kind = (
            self._id("e", port=str(traced), **wire),
            type_name(self._graph.port_at(traced).type),
        )
        is_new = bool(changes and (reader, port) in changes.wires)
        self.figure.arrows.append(
            Arrow(
                source, start.port, target, port * bool(reader), kind, start.delay > 0, id, is_new
            )
        )
