"""Arguments that several commands share, and how their text is read."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError, log

if TYPE_CHECKING:
    from ..batch.graph_source import GraphSource
    from ..graph import Graph
    from ..media.reading import Reading

GraphName = Annotated[
    str, typer.Argument(metavar="GRAPH", help="A graph file, or the name of a built-in graph.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Set a parameter of the graph, or a node's as NODE.PARAMETER. A node in a subgraph is "
        "OUTER/INNER. Repeatable.",
    ),
]
FrameRange = Annotated[
    str | None,
    typer.Option(
        metavar="A:B",
        help="Use only the frames from A up to B, as a Python slice does. The first frame is 0, "
        "and A:B:2 takes every second one.",
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write into this folder. Default: a new one under runs/."),
]
Fps = Annotated[
    float | None,
    typer.Option(metavar="N", help="Use this frame rate in place of the input's own."),
]
Seed = Annotated[
    int, typer.Option(metavar="N", help="Start every node's random numbers from this seed.")
]
Inputs = Annotated[
    list[str] | None,
    typer.Option(
        "--input",
        metavar="NAME=PATH",
        help="Feed another input of the graph from a file, or feed NODE.PORT from what --tap "
        "wrote. Repeatable.",
    ),
]
Cache = Annotated[
    bool, typer.Option("--cache", help="Keep the outputs of costly nodes on disk, and reuse them.")
]
Processes = Annotated[
    int | None,
    typer.Option(min=1, max=256, metavar="N", help="How many runs go on at once on this machine."),
]
Cluster = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS", help="Send the runs to this Dask scheduler. Give `local` to start one."
    ),
]
Seeds = Annotated[
    int, typer.Option(min=1, metavar="N", help="Repeat each run with this many random seeds.")
]
Iou = Annotated[
    float,
    typer.Option(
        min=0.001,
        max=1,
        metavar="X",
        help="A box matches a label if they overlap by this much (IoU).",
    ),
]
Clip = Annotated[
    bool,
    typer.Option(
        "--clip",
        help="Cut the boxes off at the edge of the picture. Otherwise the box of someone who is "
        "half in view may reach outside.",
    ),
]
Footage = Annotated[
    str | None,
    typer.Option(
        metavar="VIDEO",
        help="The video or pictures that the labels are for. It tells their size, rate and length.",
    ),
]
Size = Annotated[
    str | None,
    typer.Option(
        metavar="WxH",
        help="The size of the picture that the boxes are for, such as 640x480. For a camera, the "
        "size to open it at.",
    ),
]
FirstFrame = Annotated[
    int | None,
    typer.Option(
        min=0,
        metavar="N",
        help="The number that the label file gives to the first frame, if it is not 1.",
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="NAMES", help="The columns of a table of boxes, such as frame,id,x1,y1,x2,y2,score."
    ),
]
StreamNumber = Annotated[
    int | None,
    typer.Option(
        "--stream", min=0, metavar="N", help="Which of the input's video streams to take, from 0."
    ),
]
PixelAspect = Annotated[
    str | None,
    typer.Option(
        metavar="RATIO",
        help=(
            "The width of a pixel over its height, such as 1 or 16:11, in place of the video's own."
        ),
    ),
]


def reading(
    *,
    size: str | None = None,
    first_frame: int | None = None,
    columns: str | None = None,
    stream: int | None = None,
    pixel_aspect: str | None = None,
    photos: bool = False,
) -> "Reading":
    from ..media.reading import Reading

    sides = re.fullmatch(r"\s*([0-9]{1,9})\s*[x\u00d7,]\s*([0-9]{1,9})\s*", (size or "").lower())
    if size is not None and not sides:
        raise InputError(f"--size {size}: write it as WIDTHxHEIGHT, such as 640x480.")
    ratio = None
    if pixel_aspect is not None:
        try:
            width, height = (*re.split("[:/]", pixel_aspect, maxsplit=1), 1)[:2]
            ratio = float(width) / float(height)
        except (ValueError, ZeroDivisionError):
            message = (
                f"--pixel-aspect {pixel_aspect}: write it as a number or a ratio, such as 16:11."
            )
            raise InputError(message) from None
    whole = (int(sides[1]), int(sides[2])) if sides else None
    return Reading(
        whole, first_frame, columns.split(",") if columns else None, stream, ratio, photos or None
    )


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


def graph_source(name: str, settings: list[str] | None, device: str | None = None) -> "GraphSource":
    from ..batch.graph_source import GraphSource
    from ..graph.settings import DEVICE

    changes = pairs("--set", settings, "NAME=VALUE")
    if device is not None and changes.get(DEVICE, device) != device:
        raise InputError("--device and --set device name different devices. Leave one out.")
    return GraphSource(name, changes, device=device)


def load_graph(name: str, settings: list[str] | None) -> "Graph":
    return graph_source(name, settings).build()


def frame_range(text: str | None) -> slice:
    if text is None:
        return slice(None)
    if not re.fullmatch(r"(-?\d+)?:(-?\d+)?(:\d*)?", text.strip()):
        first = f" For the first {text} frames, give :{text}" * text.isdecimal()
        raise InputError(f"--frames {text}: write it as A:B, such as 100:200, 100: or :200.{first}")
    return slice(*(int(part) if part else None for part in text.strip().split(":")))
