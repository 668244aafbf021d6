"""Whether the extra columns that an input needs can reach it."""

from collections.abc import Iterator

from ..messages import Detections, Table, Tracks
from ..node.qualities import Needs
from ..node.registry import installed_specs
from ..node.types import fits
from .faults import BadInput
from .model import Graph, Link, PlacedNode
from .upstream import FRAME, given_at

_FILLED = Needs("a column that is filled", strict=True)


def missing_columns(graph: Graph) -> Iterator[BadInput]:
    """Report each needed column that no node upstream writes."""
    for node in graph.nodes.values():
        for name, link, missing in _lacking(graph, node, surely=False):
            message = _message(node, name, missing, "no node before it writes")
            yield BadInput(link.place, message, node.name, name, column=missing[0])


def unfilled_columns(graph: Graph, node: PlacedNode) -> Iterator[BadInput]:
    """Report each needed column that is written into another table, or too late for a new track."""
    for name, link, missing in _lacking(graph, node, surely=True):
        message = _message(node, name, missing, "is not written in time, or not into that table")
        yield BadInput(link.place, message, node.name, name, column=missing[0], need=_FILLED)


def _lacking(
    graph: Graph, node: PlacedNode, *, surely: bool
) -> Iterator[tuple[str, Link, list[str]]]:
    for name, link in graph.sources(node).items():
        needed = node.inputs[name].columns_for(node.params)
        if missing := [c for c in needed if not _carries(graph, node, name, c, surely)]:
            yield name, link, missing


def _carries(graph: Graph, reader: PlacedNode, name: str, column: str, surely: bool) -> bool:
    """Whether a column can reach an input. Nodes pass on the columns of their input tables."""
    start, needed_by = graph.sources(reader)[name], reader.inputs[name]
    pending, visited = [(start, bool(start.delay))], set()
    while pending:
        link, is_delayed = pending.pop()
        port = graph.port_at(link)
        kind, state = port.kind, (link.node, link.port, is_delayed)
        if state in visited or not (issubclass(kind, Table) or kind is object):
            continue
        visited.add(state)
        if column in getattr(kind, "_STANDARD", ()):
            return True
        if link.node:
            node = graph.nodes[link.node]
            # A node's own tracks cannot supply, round the loop, what its detections must bring.
            is_circular = node is reader and kind is not needed_by.kind
            if column in port.columns_for(node.params) and not is_circular:
                return True
            blocked = _not_passed_on(graph, link, is_delayed) if surely else None
            sources = graph.sources(node).values()
            pending += [
                (source, is_delayed or bool(source.delay))
                for source in sources
                if graph.port_at(source).kind is not blocked
            ]
        # The user's own table may hold any column, but not the state of a tracker further on.
        elif fits(port.type, needed_by.type) or column not in needed_by.columns:
            return True
    return False


def _not_passed_on(graph: Graph, link: Link, is_delayed: bool) -> type | None:
    """The kind of input table whose columns are known not to be in all rows of this output."""
    if given_at(graph, link, FRAME):
        # A manager's new tracks come into the next frame with their detections' columns alone.
        return Tracks if is_delayed else None
    # Of a node that declares nothing, it is not known whether it makes one table out of the other.
    spec = graph.nodes[link.node].spec
    if not any(
        port.gives or port.needs for port in (*spec.inputs.values(), *spec.outputs.values())
    ):
        return None
    kind = graph.port_at(link).kind
    return Tracks if kind is Detections else Detections if kind is Tracks else None


def _message(node: PlacedNode, port: str, columns: list[str], why: str) -> str:
    listed = ", ".join(map(repr, columns))
    writers = [
        name
        for name, spec in installed_specs().items()
        if any(columns[0] in output.columns for output in spec.outputs.values())
        and not any(columns[0] in needed.columns for needed in spec.inputs.values())
    ]
    source = " or ".join(writers) or f"a node whose output declares Columns({listed})"
    return (
        f"input '{port}' of node '{node.name}' needs the column{'s' * (len(columns) > 1)} "
        f"{listed}, which {why}. It comes from {source}."
    )
