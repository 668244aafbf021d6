"""Decides whether a graph takes its pictures as unrelated photos."""

from os import PathLike

from ..errors import file_errors
from ..graph import Graph
from ..media.live.stream_in import is_address
from ..media.photos import shown_size
from ..media.pictures import matching, sorted_pictures
from ..paths import expanded


def may_take_photos(graph: Graph, source: object, *, is_asked: bool | None) -> bool:
    """Whether the pictures need not be the frames of one video.

    That holds for a graph that edits them. It holds for one without tracks if the user asks for
    it, or if the pictures differ in size.
    """
    if graph.edited_input or graph.track_outputs:
        return bool(graph.edited_input)
    return bool(is_asked) or (isinstance(source, str | PathLike) and _differ_in_size(str(source)))


def _differ_in_size(source: str) -> bool:
    if is_address(source):
        return False
    path = expanded(source)
    with file_errors(f"cannot read {path}"):
        if path.is_file():
            return False
        pictures = sorted_pictures(path.iterdir()) if path.is_dir() else matching(path)
        sizes = filter(None, map(shown_size, pictures or ()))
        first = next(sizes, None)
        return any(size != first for size in sizes)
