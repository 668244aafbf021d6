"""Lays a diagram out, with the Graphviz that pygraphviz bundles."""

import os
import threading
from functools import cache
from typing import Any

from .detours import clear_wires

# Graphviz keeps its state in globals.
_lock = threading.Lock()


def drawn(dot: str, file_format: str, *, is_placed: bool = False) -> bytes:
    """Draw a graph, and first lay it out unless all its positions are given."""
    with _lock:
        drawing = _library().AGraph(string=dot)
        if not is_placed:
            drawing.layout("dot")
            clear_wires(drawing)
        if file_format == "png":
            drawing.graph_attr["dpi"] = "120"
        return bytes(drawing.draw(format=file_format, prog="nop2"))


@cache
def _library() -> Any:
    """Import pygraphviz, and hide the warnings of its bundled Fontconfig on the first drawing."""
    import pygraphviz

    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        errors = os.dup(2)
        os.dup2(nowhere.fileno(), 2)
        try:
            pygraphviz.AGraph(string="graph {a}").draw(format="svg", prog="dot")
        finally:
            os.dup2(errors, 2)
            os.close(errors)
    return pygraphviz
