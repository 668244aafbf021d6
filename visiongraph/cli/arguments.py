"""Arguments that several commands share, and how their text is read."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError, log

if TYPE_CHECKING:
    from ..graph import Graph
    from ..jobs.graph_source import GraphSource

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
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Output folder. Default: a new one under runs/.")
]
Fps = Annotated[
    float | None, typer.Option(metavar="N", help="Frames a second, in place of the input's own.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds every node's random numbers.")]
Inputs = Annotated[
    list[str] | None,
    typer.Option(
        "--input",
        metavar="NAME=PATH",
        help="Feed a further input, or a node's port from a tap's recording. Repeatable.",
    ),
]
Cache = Annotated[
    bool, typer.Option("--cache", help="Keep the outputs of costly nodes on disk, and reuse them.")
]
Processes = Annotated[
    int | None, typer.Option(min=1, max=256, metavar="N", help="How many runs go on at once here.")
]
Cluster = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS", help="Send the runs to this Dask scheduler; `local` starts one."
    ),
]
Seeds = Annotated[int, typer.Option(min=1, metavar="N", help="Repeat each run with so many seeds.")]
Iou = Annotated[
    float, typer.Option(min=0.001, max=1, metavar="X", help="The least overlap of a match.")
]


def pairs(option: str, texts: list[str] | None, form: str) -> dict[str, str]:
    """`NAME=VALUE` options as a dict. Of two with one name, the later counts."""
    found: dict[str, str] = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{option} {text}: write it as {option} {form}.")
        if found.get(name.strip(), value) != value:
            log.warning("%s %s is given twice, and only the last counts.", option, name.strip())
        found[name.strip()] = value
    return found


def graph_source(name: str, settings: list[str] | None) -> "GraphSource":
    from ..jobs.graph_source import GraphSource

    return GraphSource(name, pairs("--set", settings, "NAME=VALUE"))


def load_graph(name: str, settings: list[str] | None) -> "Graph":
    return graph_source(name, settings).build()


def frame_range(text: str | None) -> slice:
    if text is None:
        return slice(None)
    if not re.fullmatch(r"(-?\d+)?:(-?\d+)?(:\d*)?", text.strip()):
        raise InputError(f"--frames {text}: write it as A:B, such as 100:200, 100: or :200.")
    return slice(*(int(part) if part else None for part in text.strip().split(":")))
