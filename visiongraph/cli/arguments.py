"""Arguments that several commands share, and how their text is read."""

import re
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError

if TYPE_CHECKING:
    from ..graph import Graph

GraphName = Annotated[
    str, typer.Argument(metavar="GRAPH", help="A graph file, or the name of a built-in graph.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Set a graph parameter or NODE.PARAMETER. Repeatable."
    ),
]
FrameRange = Annotated[
    str | None, typer.Option(metavar="A:B", help="Only these frames: a Python slice, from 0.")
]


def pairs(option: str, texts: list[str] | None, form: str) -> dict[str, str]:
    """`NAME=VALUE` options as a dict. Of two with one name, the later counts."""
    found = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{option} {text}: write it as {option} {form}.")
        found[name.strip()] = value
    return found


def load_graph(name: str, settings: list[str] | None) -> "Graph":
    from ..graph import build_graph
    from ..graph.located import parse_option

    texts = pairs("--set", settings, "NAME=VALUE")
    return build_graph(name, {k: parse_option(v, f"--set {k}={v}") for k, v in texts.items()})


def frame_range(text: str | None) -> slice:
    if text is None:
        return slice(None)
    if not re.fullmatch(r"(-?\d+)?:(-?\d+)?(:\d*)?", text.strip()):
        raise InputError(f"--frames {text}: write it as A:B, such as 100:200, 100: or :200.")
    return slice(*(int(part) if part else None for part in text.strip().split(":")))
