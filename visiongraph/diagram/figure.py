"""The content of the full diagram, independent of the output format."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from textwrap import shorten
from typing import NamedTuple

from ..graph.changes import Changes
from ..graph.controls import CUTS, ports_of, whens_of
from ..graph.model import CROPS, OF, Block, Graph, Link, PlacedNode
from ..graph.stages import lies_in, title_of
from ..messages import Tracks
from ..node.types import type_name
from .style import OTHER, ROLES, SLOT_ROLES, Mark, Role

ALL = "all"
_MOST_NOTES, _LONGEST_NOTE = 5, 40
_MINOR_ROLES = ROLES["image"], ROLES["refine"]


@dataclass(frozen=True)
class View:
    """The options of a diagram."""

    collapse: bool = False
    milliseconds: Mapping[str, float] = field(default_factory=dict)
    """Each node's measured time for a frame."""
    changes: Changes | None = None
    sockets: bool = False
    """Whether to show every port, wired or not, for a page in which they can be dragged."""
    opened: Collection[str] = ()
    """The parts whose nodes are drawn, or `ALL`."""
    has_title: bool = True
    has_legend: bool = True

    def open_parts(self, graph: Graph) -> set[str]:
        """List the parts to open. Without `collapse`, add those that a stage or change is in."""
        if ALL in self.opened or (self.sockets and not (self.collapse or self.opened)):
            return set(graph.subgraphs)
        shown = list(self.opened)
        if not self.collapse:
            shown += [name.rpartition("/")[0] for names in graph.stages.values() for name in names]
            shown += self.changes.inside if self.changes else ()
        return {part for part in graph.subgraphs if any(lies_in(name, part) for name in shown)}

    def mark(self, block: str) -> Mark:
        if self.changes and block in self.changes.added:
            return "added"
        return "changed" if self.differences(block) else ""

    def differences(self, block: str) -> list[str]:
        if self.changes is None or self.changes.only_additions:
            return []
        return self.changes.changed.get(block, ["changed inside"] * (block in self.changes.inside))

    def added_inside(self, *parts: str) -> list[str]:
        """List the blocks that were added to these parts, without the nodes in those blocks."""
        added = self.changes.added if self.changes else set()
        outer = {name: name.rpartition("/")[0] for name in sorted(added)}
        return [n for n, part in outer.items() if part not in added and lies_in(part, *parts)]

    def time(self, *blocks: str) -> str:
        times = [ms for name, ms in self.milliseconds.items() if lies_in(name, *blocks)]
        total = sum(self.milliseconds.values())
        return f"{sum(times):.2f} ms, {sum(times) / total:.0%}" if times and total else ""

    def title(self, graph: Graph) -> str:
        if not self.has_title:
            return ""
        if self.changes:
            what = "additions to" if self.changes.only_additions else "changes from"
            return f"{graph.name}, with its {what} {self.changes.parent.name} marked"
        return graph.description or graph.name


@dataclass(frozen=True)
class Shape:
    id: str
    title: str
    subtitle: str
    colour: str | None = None
    """The fill colour, or None for an input or output of the graph."""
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
    data_attributes: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each id, the attributes by which a page tells what was clicked."""
    sockets: bool = False
    has_legend: bool = True


def role_of(block: Block) -> Role:
    return ROLES.get(block.role if isinstance(block, PlacedNode) else "", OTHER)


def colour_of(graph: Graph, *names: str) -> str:
    """Return the colour of the blocks' role if they have one, or else of most of their nodes."""
    slots = [slot.name for name in names if (slot := graph.block(name).slot)]
    roles = [
        role_of(node) for node in reversed(graph.at_work(n.name for n in graph.nodes_in(*names)))
    ]
    main = max(roles, key=lambda role: (roles.count(role), role not in _MINOR_ROLES), default=OTHER)
    if ROLES["manage"] in roles and ROLES["associate"] in roles:
        main = ROLES["track"]  # It is a whole tracker.
    return (SLOT_ROLES.get(slots[0], main) if len(slots) == 1 else main).colour


def each_note(block: Block) -> str:
    """Say that a block runs on the crop of each object, and how. It is "" for any other."""
    if not (isinstance(block, PlacedNode) and block.each):
        return ""
    objects = "track" if block.inputs[OF].kind is Tracks else "detection"
    return f"for each {objects}, {block.each}".removesuffix(", ")


def figure_of(graph: Graph, view: View) -> Figure:
    return _Drawer(graph, view).figure


class _Wire(NamedTuple):
    """A wire into a shape. An end inside a closed part becomes a further port of its shape."""

    source: str
    source_port: str
    port: str
    traced: Link
    feedback: bool
    is_new: bool


class _Drawer:
    def __init__(self, graph: Graph, view: View) -> None:
        self._graph, self._view, self._open = graph, view, view.open_parts(graph)
        self.figure = Figure(
            Cluster(view.title(graph)), sockets=view.sockets, has_legend=view.has_legend
        )
        self._clusters = {("", ""): self.figure.root}
        self._shapes: dict[tuple[str, str], Shape] = {}
        self._blocks = graph.blocks
        shown = [n for n in self._blocks if self._shown_as(n) == n and n not in self._open]
        # Frames help only where most stages have several shapes.
        self._stages = graph.stages if len(shown) >= 1.5 * len(graph.stages) else {}
        self._whens = {name: whens_of(graph, name) for name in shown}
        self._wires = {name: list(self._wires_into(name)) for name in shown}
        self._wires[""] = [w for n, link in graph.outputs.items() for w in self._wire(link, "", n)]
        read = {w.source_port for ws in self._wires.values() for w in ws if not w.source}
        for name, given in graph.inputs.items():
            if given.optional and name not in read and not view.sockets:
                continue
            shape = Shape(self._id("in", port=name, source=name), name, given.declaration)
            self._shapes["", name] = self._placed(shape, self.figure.root)
        for name in shown:
            self._shapes[name, ""] = self._placed(self._shape(name), self._cluster_of(name))
        for name in shown:
            for wire in self._wires[name]:
                self._add_arrow(wire, name, self._shapes[name, ""])
        for wire in self._wires[""]:
            id = self._id("out", output=wire.port, node="", input=wire.port)
            shape = Shape(id, wire.port, "output")
            self._add_arrow(wire, "", self._placed(shape, self.figure.root))
        if view.changes and view.changes.dropped and not view.sockets:
            self.figure.root.clusters.append(gone := Cluster("Dropped", self._id("cluster_")))
            for name, block in view.changes.dropped.items():
                self._placed(Shape(self._id("n"), name, block.type_name, mark="dropped"), gone)

    def _shown_as(self, name: str) -> str:
        """The outermost closed part around a block, or else the block."""
        paths = accumulate(name.split("/"), "{}/{}".format)
        return next((path for path in paths if path not in self._open), name)

    def _sharing(self, when: Link) -> list[str]:
        return [name for name, whens in self._whens.items() if when in whens]

    def _wires_into(self, name: str) -> Iterator[_Wire]:
        yield from (data := list(self._data_into(name)))
        # Arrows to all that share a `when` would hide the flow of the data.
        for link in () if self._view.sockets else self._whens[name]:
            if not data or name == self._sharing(link)[0]:
                yield from self._wire(link, name, "when")

    def _data_into(self, name: str) -> Iterator[_Wire]:
        for block in (b for b in self._blocks.values() if lies_in(b.name, name)):
            for port in (port for port in ports_of(block) if port in block.links):
                if block.name == name or not block.links[port].node.startswith(f"{name}/"):
                    label = f"{block.name[len(name) + 1 :]}.{port}".lstrip(".")
                    yield from self._wire(block.links[port], block.name, port, label)

    def _wire(self, link: Link, reader: str, port: str, label: str = "") -> Iterator[_Wire]:
        """Follow a link through the borders of open parts. Yield nothing if it is unconnected."""
        if (traced := self._graph.trace(link)) is None:
            return
        ends, delay = {(reader, port)}, link.delay
        while link.node in self._open or link.node.endswith("/"):
            # Only inputs are rewired, and a part's output may have the name of one.
            if link.node.endswith("/"):
                ends.add((link.node.removesuffix("/"), link.port))
            link = self._graph.across_border(link) or traced
            delay += link.delay
        source, changes = self._shown_as(link.node), self._view.changes
        inner = link.node[len(source) + 1 :]
        source_port = str(Link(inner, link.port))
        is_new = bool(changes and ends & changes.wires)
        yield _Wire(source, source_port, label or port, traced, delay > 0, is_new)

    def _id(self, prefix: str, **meaning: str) -> str:
        """Make an element's id. Ids are numbered, so that no text of the user's is ever syntax."""
        id = f"{prefix}{len(self.figure.data_attributes)}"
        self.figure.data_attributes[id] = {f"data-{key}": value for key, value in meaning.items()}
        return id

    def _placed(self, shape: Shape, cluster: Cluster) -> Shape:
        cluster.shapes.append(shape)
        self.figure.shapes.append(shape)
        return shape

    def _cluster_of(self, name: str) -> Cluster:
        """Return a block's cluster. A closed part in several stages is drawn in the first."""
        stages = self._stages
        inner = (title for title, names in stages.items() if any(lies_in(n, name) for n in names))
        return self._cluster(title_of(name, stages) or next(inner, ""), name.rpartition("/")[0])

    def _cluster(self, stage: str, part: str) -> Cluster:
        """Find or make a cluster. An open part has one in each stage in which it has nodes."""
        if (stage, part) not in self._clusters:
            outer, _, local = part.rpartition("/")
            if part:
                changed = self._view.changes.changed.get(part, ()) if self._view.changes else ()
                title = ", ".join([f"{local}: {self._blocks[part].type_name}", *changed])
                cluster = Cluster(title, self._id("cluster_", block=part))
            else:
                cluster = Cluster(stage, self._id("cluster_"), is_stage=True)
            self._cluster(stage if part else "", outer).clusters.append(cluster)
            self._clusters[stage, part] = cluster
        return self._clusters[stage, part]

    def _shape(self, name: str) -> Shape:
        graph, view, block = self._graph, self._view, self._blocks[name]
        is_editable, id = view.sockets and "/" not in name, self._id("n", block=name)
        inputs, outputs = ports_of(block) if is_editable else [], graph.output_names(name)
        if each_note(block) and not is_editable:
            outputs = [port for port in outputs if port != CROPS][:1]
        attributes = self.figure.data_attributes
        for number, port in enumerate(inputs):
            attributes[f"a_{id}i{number}"] = {"data-node": name, "data-input": port}
        for number, port in enumerate(outputs if is_editable else ()):
            attributes[f"a_{id}o{number}"] = {"data-source": str(Link(name, port))}
        inputs += [wire.port for wire in self._wires[name]]
        outputs += [w.source_port for ws in self._wires.values() for w in ws if w.source == name]
        notes = list(self._notes(block))
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES - 1 :] = [f"and {len(notes) - _MOST_NOTES + 1} more"]
        ports = tuple(dict.fromkeys(inputs)), tuple(dict.fromkeys(outputs))
        shape = Shape(id, name.rpartition("/")[2], block.type_name, colour_of(graph, name), *ports)
        return replace(shape, time=view.time(name), notes=tuple(notes), mark=view.mark(name))

    def _notes(self, block: Block) -> Iterator[str]:
        if isinstance(block, PlacedNode) and block.each:
            yield each_note(block)
            paths = (name.split("/")[block.name.count("/") + 1 :] for name in block.each.body.nodes)
            if inner := ", ".join(dict.fromkeys(path[0] for path in paths if path)):
                yield shorten(f"runs {inner}", _LONGEST_NOTE, placeholder=" \u2026")
        elif block.name in self._graph.subgraphs:
            nodes = (node for node in self._graph.nodes_in(block.name) if node.each)
            yield from (f"{n.name.removeprefix(block.name + '/')}: {each_note(n)}" for n in nodes)
        if block.slot:
            yield f"role: {block.slot.name}"
        for link in self._whens[block.name]:
            if self._view.sockets or self._sharing(link)[1:]:
                yield f"when {link}"
        # The cuts reach most nodes, so they have no arrows.
        if block.name in self._cut_detectors:
            yield "marks the cuts"
        if not self._view.sockets:
            added = self._view.added_inside(block.name)
            yield from (f"+ {name.removeprefix(block.name + '/')}" for name in added)
            yield from self._view.differences(block.name)

    @cached_property
    def _cut_detectors(self) -> set[str]:
        links = (pair for node in self._graph.nodes.values() for pair in node.links.items())
        return {link.node for port, link in links if port.startswith(CUTS)}

    def _add_arrow(self, wire: _Wire, reader: str, target: Shape) -> None:
        source = self._shapes[wire.source, "" if wire.source else wire.source_port]
        is_editable = "/" not in reader and "." not in wire.port
        meaning = {"node": reader, "input": wire.port} if is_editable else {}
        id = self._id("e", port=str(wire.traced), **meaning)
        kind = type_name(self._graph.port_at(wire.traced).type)
        ends = source, wire.source_port, target, wire.port * bool(reader)
        self.figure.arrows.append(Arrow(*ends, kind, wire.feedback, id, wire.is_new))
