"""A diagram as an element of a page."""

from dataclasses import replace
from xml.etree import ElementTree

from ..graph.model import Graph
from .dot import to_dot
from .figure import View, figure_of
from .graphviz import drawn
from .style import theme_css

# Beyond this, laying it out takes seconds.
_MOST_NODES = 150


def inline_svg(graph: Graph, view: View) -> ElementTree.Element:
    """Draw an SVG in which a block has its name in `data-block`, an edge its source in `data-port`.

    Where a wire can start, there is `data-source`; where one ends, `data-node` and `data-input`.
    """
    if len(graph.nodes) > _MOST_NODES:
        view = replace(view, collapse=True, opened=())
    if view.collapse and len(graph.top_blocks) > _MOST_NODES:
        note = ElementTree.Element("p")
        note.text = "The graph is too large to draw here. `visiongraph draw` takes the time."
        return note
    figure = figure_of(graph, replace(view, has_title=False))
    root = ElementTree.fromstring(drawn(to_dot(figure), "svg"))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name: value for name, value in element.items() if "}" not in name}
        # A port was a link only so that it got an element.
        element.tag = "g" if element.tag == "a" else element.tag
        element[:] = [child for child in element if not child.tag.endswith("title")]
        element.attrib |= figure.data_attributes.get(element.attrib.pop("id", ""), {})
    ElementTree.SubElement(root, "style").text = theme_css(".diagram", "light-dark({light},{dark})")
    return root
