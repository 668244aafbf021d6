"""Pictures of graphs."""

from collections.abc import Mapping

from ...errors import InputError
from ..model import Graph
from .dot import to_dot
from .figure import figure_of
from .mermaid import to_mermaid

FORMATS = ("svg", "png", "pdf", "dot", "mmd")


def render(
    graph: Graph,
    file_format: str,
    *,
    collapse: bool = False,
    milliseconds: Mapping[str, float] | None = None,
) -> bytes:
    """The diagram's bytes. `milliseconds` gives each node's measured time per frame."""
    if file_format not in FORMATS:
        endings = ", ".join(f".{name}" for name in FORMATS)
        raise InputError(f"cannot draw a '.{file_format}' file. End its name in one of {endings}.")
    figure = figure_of(graph, collapse, milliseconds or {})
    if file_format == "mmd":
        return to_mermaid(figure).encode()
    if file_format == "dot":
        return to_dot(figure).encode()
    import pygraphviz

    drawing = pygraphviz.AGraph(string=to_dot(figure))
    if file_format == "png":
        drawing.graph_attr["dpi"] = "120"
    return bytes(drawing.draw(format=file_format, prog="dot"))
