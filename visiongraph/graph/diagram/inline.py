"""A diagram as an element of a page."""

from collections.abc import Mapping
from xml.etree import ElementTree

from ..model import Graph
from .dot import to_dot
from .figure import figure_of
from .graphviz import drawn

# Beyond this, laying it out takes seconds.
_MOST_NODES = 150


def inline_svg(graph: Graph, milliseconds: Mapping[str, float]) -> ElementTree.Element:
    """A node or subgraph has its name in `data-block`, and an edge its source in `data-port`."""
    collapse = len(graph.nodes) > _MOST_NODES
    figure = figure_of(graph, collapse, milliseconds)
    if collapse and len(figure.root.shapes) > _MOST_NODES:
        note = ElementTree.Element("p")
        note.text = "The graph is too large to draw here. `visiongraph draw` takes the time."
        return note
    figure.root.title = ""
    root = ElementTree.fromstring(drawn(to_dot(figure), "svg"))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name: value for name, value in element.items() if "}" not in name}
        element[:] = [child for child in element if not child.tag.endswith("title")]
        element.attrib |= figure.meanings.get(element.attrib.pop("id", ""), {})
    return root
