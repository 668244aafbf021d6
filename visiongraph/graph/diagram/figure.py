"""What a diagram shows, whatever draws it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ...node.types import type_name
from ..controls import CUTS, WHEN
from ..model import Block, Graph, Link, PlacedNode

ROLE_COLOURS = {
    "image": "#dbeafe",
    "segment": "#cffafe",
    "detect": "#d1fae5",
    "fuse": "#ecfccb",
    "motion": "#ccfbf1",
    "associate": "#fef3c7",
    "track": "#fed7aa",
    "manage": "#fecdd3",
    "refine": "#f5d0fe",
    "analyse": "#ddd6fe",
    "schedule": "#fef9c3",
}
OTHER_COLOUR = "#e2e8f0"
FEEDBACK_COLOUR = "#be123c"
LINE_COLOUR = "#64748b"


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
    note: str = ""


@dataclass(frozen=True)
class Arrow:
    source: Shape
    source_port: str
    target: Shape
    target_port: str
    type: str
    feedback: bool
    id: str


@dataclass
class Cluster:
    title: str
    id: str = ""
    shapes: list[Shape] = field(default_factory=list)
    clusters: list["Cluster"] = field(default_factory=list)


@dataclass
class Figure:
    root: Cluster
    arrows: list[Arrow]
    meanings: dict[str, dict[str, str]]
    """For each id, the attributes by which a page tells what was clicked."""


def figure_of(graph: Graph, collapse: bool, milliseconds: Mapping[str, float]) -> Figure:
    blocks: list[Block] = list(graph.nodes.values())
    clusters = {"": Cluster(graph.description or graph.name)}
    meanings: dict[str, dict[str, str]] = {}
    if collapse:
        blocks = [b for b in [*blocks, *graph.subgraphs.values()] if "/" not in b.name]
    else:
        for name, subgraph in graph.subgraphs.items():
            parent, _, local = name.rpartition("/")
            clusters[name] = Cluster(f"{local}: {subgraph.type_name}", f"cluster_{len(clusters)}")
            meanings[clusters[name].id] = {"data-block": name}
            clusters[parent].clusters.append(clusters[name])

    # Ids are numbered, so that no text of the user's is ever syntax.
    inputs = {
        name: Shape(f"in{i}", name, port.declaration)
        for i, (name, port) in enumerate(graph.inputs.items())
    }
    outputs = {name: Shape(f"out{i}", name, "output") for i, name in enumerate(graph.outputs)}
    cut_finders = {
        link.node
        for node in graph.nodes.values()
        for port, link in node.links.items()
        if port.startswith(CUTS)
    }
    shapes = {
        b.name: _shape(graph, b, f"n{i}", milliseconds, _note(b, b.name in cut_finders))
        for i, b in enumerate(blocks)
    }
    clusters[""].shapes += [*inputs.values(), *outputs.values()]
    for name, shape in shapes.items():
        clusters[name.rpartition("/")[0]].shapes.append(shape)
    meanings |= {shape.id: {"data-block": name} for name, shape in shapes.items()}
    meanings |= {shape.id: {"data-port": name} for name, shape in inputs.items()}
    meanings |= {shape.id: {"data-output": name} for name, shape in outputs.items()}

    def arrow(link: Link, target: Shape, port: str) -> Iterator[Arrow]:
        if traced := graph.trace(link):
            start = link if collapse else traced
            source = shapes[start.node] if start.node else inputs[start.port]
            kind = type_name(graph.port_at(traced).type)
            meanings[id := f"e{len(meanings)}"] = {"data-port": str(traced)}
            yield Arrow(source, start.port, target, port, kind, start.delay > 0, id)

    arrows = [
        a
        for block in blocks
        for port, link in block.links.items()
        if port in shapes[block.name].inputs
        for a in arrow(link, shapes[block.name], port)
    ]
    arrows += [a for name, link in graph.outputs.items() for a in arrow(link, outputs[name], "")]
    return Figure(clusters[""], arrows, meanings)


def _shape(
    graph: Graph, block: Block, id: str, milliseconds: Mapping[str, float], note: str
) -> Shape:
    role = block.role if isinstance(block, PlacedNode) else ""
    times = [ms for name, ms in milliseconds.items() if f"{name}/".startswith(f"{block.name}/")]
    total = sum(milliseconds.values())
    return Shape(
        id,
        block.name.rpartition("/")[2],
        block.type_name,
        ROLE_COLOURS.get(role, OTHER_COLOUR),
        tuple(p for p in block.inputs if p in block.links and not p.startswith((WHEN, CUTS))),
        tuple(graph.output_names(block.name)),
        f"{sum(times):.2f} ms, {sum(times) / total:.0%}" if times and total else "",
        note,
    )


def _note(block: Block, marks_cuts: bool) -> str:
    """`when` and `cuts` reach most nodes, so as arrows they would hide the flow of the data."""
    whens = [str(link) for port, link in block.links.items() if port.startswith(WHEN)]
    return ", ".join([*(f"when {name}" for name in whens), *["marks the cuts"] * marks_cuts])
