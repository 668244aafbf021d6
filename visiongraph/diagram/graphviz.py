"""Lays a diagram out, with the Graphviz that pygraphviz bundles."""

import os
import threading
from functools import cache
from typing import Any

# Graphviz keeps its state in globals.
_lock = threading.Lock()


def drawn(dot: str, file_format: str, layout: str = "dot") -> bytes:
    with _lock:
        drawing = _library().AGraph(string=dot)
        if file_format == "png":
            drawing.graph_attr["dpi"] = "120"
        return bytes(drawing.draw(format=file_format, prog=layout))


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
