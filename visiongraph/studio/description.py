"""The JSON description of a graph for the page. The graph may have errors."""

from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import tostring

from ..diagram import View, inline_svg
from ..errors import InputError
from ..graph import Graph, Link
from ..graph.changes import changes_of
from ..graph.controls import ports_of
from ..graph.model import Block
from ..graph.writing import reference
from ..messages import Tracks
from .changes import shapes_in
from .document import Document
from .inherited import inherited_nodes
from .parameters import block_controls, graph_controls


def described(
    document: Document, text: str, graph: Graph, *, opened: bool | list[str]
) -> dict[str, Any]:
    """Describe a graph. `opened` names the subgraphs to draw open, or is True for all."""
    changes = None
    with suppress(InputError):
        changes = changes_of(graph, document.access(text))
    parts = [name for name in graph.subgraphs if opened is True or name in (opened or ())]
    view = View(collapse=not parts, opened=parts, changes=changes, sockets=True)
    used = {name.partition("/")[0] for name in graph.needed(graph.outputs.values())}
    return {
        "diagram": tostring(inline_svg(graph, view), "unicode", method="html"),
        "description": graph.description,
        "inputs": list(graph.inputs),
        "outputs": list(graph.outputs),
        "blocks": {name: _block(document, graph, block) for name, block in graph.blocks.items()},
        "unused": [name for name in graph.top_blocks if name not in used and graph.nodes_in(name)],
        "controls": graph_controls(graph),
        "shapes": shapes_in(graph),
        "inherited": inherited_nodes(document, text, graph),
    }


def _block(document: Document, graph: Graph, block: Block) -> dict[str, Any]:
    name, path = block.name, document.path
    first = [graph.trace(Link(name, port)) for port in graph.output_names(name)[:1]]
    part = graph.subgraphs.get(name)
    summary = (part.description or "A subgraph.") if part else graph.nodes[name].spec.summary
    inputs = [
        {
            "name": port,
            "type": block.inputs[port].declaration,
            "source": reference(graph, block.links[port]) if port in block.links else "",
            "isMissing": port not in block.links and not block.inputs[port].optional,
        }
        for port in ports_of(block)
    ]
    return {
        "type": block.type_name,
        "summary": summary,
        "isPart": part is not None,
        "inputs": inputs,
        "ports": [str(graph.output_link(name, port)) for port in graph.output_names(name)],
        "givesTracks": any(graph.port_at(link).kind is Tracks for link in first if link),
        "controls": block_controls(graph, block),
        "line": block.place.line if block.place.origin == str(path) else None,
    }
