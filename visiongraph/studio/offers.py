"""What the page may offer: the wires and nodes that fit, and the changes that mend a graph."""

from collections.abc import Iterator
from typing import Any

from ..graph import Graph
from ..graph.controls import ports_of
from ..graph.kinds import Kind
from ..graph.writing import reference
from .changes import with_entries
from .document import Document
from .fitting import sources_in, wire_for
from .kinds import can_replace, kinds_for, way_through
from .rewiring import wires_in
from .upgrading import upgraded, with_version


def wires_for(graph: Graph, source: str | None, node: str | None) -> list[dict[str, str]]:
    """List the valid wires from a source or to a node. Node "" reads the graph's outputs."""
    blocks = graph.blocks if node else graph.top_blocks
    ends = [(name, port) for name, block in blocks.items() for port in ports_of(block)]
    ends += [("", name) for name in graph.outputs]
    return [
        {"source": str(start), "node": name, "input": port, "reference": reference(graph, link)}
        for start in sources_in(graph, node or "")
        for name, port in ends
        if source in (None, str(start)) and node in (None, name)
        if (link := wire_for(graph, start, name, port))
    ]


def places_for(graph: Graph, type_name: str) -> list[dict[str, str]]:
    """The wires that a type can go into, and the nodes that it can replace."""
    if (kind := kinds_for(graph).get(type_name)) is None:
        return []
    wires = [(n, p) for n, p, link in wires_in(graph) if way_through(graph, kind, link, n, p)]
    blocks = [n for n in graph.blocks if can_replace(graph, n, kind)]
    return [*({"node": n, "input": port} for n, port in wires), *({"block": n} for n in blocks)]


def insertions(graph: Graph, node: str, port: str) -> list[Kind]:
    links = [link for *end, link in wires_in(graph) if end == [node, port]]
    kinds = kinds_for(graph).values()
    return [kind for link in links for kind in kinds if way_through(graph, kind, link, node, port)]


def mend_for(document: Document, text: str) -> dict[str, str] | None:
    """Return the text with its errors fixed, and a description of the fix."""
    if (draft := document.mend(text := upgraded(document, text))) is None:
        return None
    steps = (step for name, entry in draft.new_values.items() for step in _steps(name, entry))
    text = with_version(document, with_entries(text, draft.new_values))
    return {"text": text, "words": ", ".join(steps)}


def _steps(name: str, entry: dict[str, Any] | None) -> Iterator[str]:
    if entry is None:
        yield f"remove {name}"
    elif "type" in entry:
        yield f"add {entry['type']}"
    else:
        for port, source in entry.get("inputs", {}).items():
            yield f"wire {source} to {name}" if source else f"disconnect {name}.{port}"
        if "each" in entry:
            yield f"run {name} on each of {entry['each']['of']}"
        for key, value in entry.get("params", {}).items():
            yield f"set {name}.{key} to {value}"
