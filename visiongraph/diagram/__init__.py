"""Pictures of graphs."""

import re
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import InputError
from ..graph.model import Graph
from .dot import to_dot
from .figure import View, figure_of
from .graphviz import drawn
from .inline import inline_svg
from .mermaid import overview_mermaid, to_mermaid
from .overview import Overview, overview_of, stages_of
from .overview_dot import Picture, overview_dot
from .style import theme_css

__all__ = ["Picture", "View", "check_format", "inline_svg", "render", "render_stages", "stages_of"]

_PICTURE_FORMATS, _TEXT_FORMATS = ("svg", "png", "pdf"), ("dot", "mmd")
_PLAIN = View()


def check_format(file_format: str, *, has_pictures: bool = False) -> None:
    formats = _PICTURE_FORMATS if has_pictures else _PICTURE_FORMATS + _TEXT_FORMATS
    if file_format not in formats:
        what = "put pictures into" if file_format in _TEXT_FORMATS else "draw"
        endings = ", ".join(f".{name}" for name in formats)
        raise InputError(
            f"cannot {what} a '.{file_format}' file. End its name in one of {endings}."
        )


def render(graph: Graph, file_format: str, view: View = _PLAIN) -> bytes:
    """Draw the graph's nodes and wires."""
    check_format(file_format)
    figure = figure_of(graph, view)
    if file_format == "mmd":
        return to_mermaid(figure).encode()
    return _finished(to_dot(figure), file_format)


def render_stages(
    graph: Graph,
    file_format: str,
    view: View = _PLAIN,
    pictures: Mapping[str, Picture] | None = None,
    title: str = "",
) -> bytes:
    """Draw the overview of the graph's stages. `pictures` is keyed by the stages' titles."""
    check_format(file_format, has_pictures=bool(pictures))
    overview = overview_of(graph, view)
    overview.title = title if title and view.has_title else overview.title
    if file_format == "mmd":
        return overview_mermaid(overview).encode()
    return _illustrated(overview, file_format, pictures or {})


def _illustrated(overview: Overview, file_format: str, pictures: Mapping[str, Picture]) -> bytes:
    # Graphviz reads pictures only from files, and an SVG of its making only refers to them.
    with TemporaryDirectory() as folder:
        saved = {t: (p, Path(folder, f"{n}.jpg")) for n, (t, p) in enumerate(pictures.items())}
        for picture, path in saved.values():
            path.write_bytes(picture.jpeg)
        drawing = _finished(overview_dot(overview, saved), file_format, is_placed=True)
    jpegs = [b64encode(picture.jpeg) for picture in pictures.values()]

    def embedded(file: re.Match[bytes]) -> bytes:
        return b'<image xlink:href="data:image/jpeg;base64,%b"' % jpegs[int(file[1])]

    reference = rb'<image xlink:href="[^"]*?(\d+)\.jpg"'
    return re.sub(reference, embedded, drawing) if file_format == "svg" else drawing


def _finished(dot: str, file_format: str, *, is_placed: bool = False) -> bytes:
    if file_format == "dot":
        return dot.encode()
    drawing = drawn(dot, file_format, is_placed=is_placed)
    if file_format != "svg":
        return drawing
    # A notebook puts the drawing into its own page, so the rules name it by a class.
    css = f"@media (prefers-color-scheme:dark){{{theme_css('.visiongraph', '{dark}')}}}"
    start = f'<svg class="visiongraph"\\1<style>{css}</style>'
    return re.sub(rb"<svg([^>]*>)", start.encode(), drawing, count=1)
