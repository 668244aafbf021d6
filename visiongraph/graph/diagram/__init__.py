"""Pictures of graphs."""

from collections.abc import Mapping

from ...errors import InputError
from ..model import Graph
from .dot import to_dot
from .figure import figure_of
from .graphviz import drawn
from .inline import inline_svg
from .mermaid import to_mermaid

__all__ = ["FORMATS", "inline_svg", "render"]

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
    return drawn(to_dot(figure), file_format)
