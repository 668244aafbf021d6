"""Arguments that several commands share, and how their text is read."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..errors import InputError, log

if TYPE_CHECKING:
    from ..batch.graph_source import GraphSource

InputOption = partial(Option, rich_help_panel="Input")
OutputOption = partial(Option, rich_help_panel="Output")
ScoreOption = partial(Option, rich_help_panel="Scoring")
SpeedOption = partial(Option, rich_help_panel="Speed")

GraphName = Annotated[
    str, Argument(metavar="GRAPH", help="A graph file, or the name of a built-in graph.")
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="NAME=VALUE",
        help="Set a parameter of the graph, or a node's as NODE.PARAMETER. A node in a subgraph is "
        "OUTER/INNER. Repeatable.",
    ),
]
FrameRange = Annotated[
    str | None,
    InputOption(
        metavar="A:B",
        help="Use only the frames from A up to B, as a Python slice does. The first frame is 0, "
        "and A:B:2 takes every second one.",
    ),
]
Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="Write into this folder. Default: a new one under runs/."),
]
Fps = Annotated[
    float | None, InputOption(metavar="N", help="Use this frame rate in place of the input's own.")
]
Seed = Annotated[int, Option(metavar="N", help="Start every node's random numbers from this seed.")]
Inputs = Annotated[
    list[str] | None,
    InputOption(
        "--input",
        metavar="NAME=PATH",
        help="Feed another input of the graph from a file, or feed NODE.PORT from what --tap "
        "wrote. Repeatable.",
    ),
]
Cache = Annotated[
    bool, SpeedOption("--cache", help="Keep the outputs of costly nodes on disk, and reuse them.")
]
Processes = Annotated[
    int | None,
    SpeedOption(
        min=1, max=256, metavar="N", help="How many runs or pieces go on at once on this machine."
    ),
]
Cluster = Annotated[
    str | None,
    SpeedOption(
        metavar="ADDRESS", help="Send the runs to this Dask scheduler. Give `local` to start one."
    ),
]
Seeds = Annotated[
    int, ScoreOption(min=1, metavar="N", help="Repeat each run with this many random seeds.")
]
Iou = Annotated[
    float,
    ScoreOption(
        min=0.001, max=1, metavar="X", help="A box matches a label if their IoU is at least this."
    ),
]
Clip = Annotated[
    bool,
    OutputOption(
        "--clip",
        help="Cut the boxes off at the edge of the picture. Otherwise the box of someone who is "
        "half in view may reach outside.",
    ),
]
Footage = Annotated[
    str | None,
    InputOption(
        metavar="VIDEO",
        help="The video or pictures that the labels are for. It tells their size, rate and length.",
    ),
]
Size = Annotated[
    str | None,
    InputOption(
        metavar="WxH",
        help="The size of the picture that the boxes are for, such as 640x480. For a camera, the "
        "size to open it at.",
    ),
]
FirstFrame = Annotated[
    int | None,
    InputOption(
        min=0,
        metavar="N",
        help="The number that the label file gives to the first frame, if it is not 1.",
    ),
]
Columns = Annotated[
    str | None,
    InputOption(
        metavar="NAMES", help="The columns of a table of boxes, such as frame,id,x1,y1,x2,y2,score."
    ),
]
StreamNumber = Annotated[
    int | None,
    InputOption(
        "--stream", min=0, metavar="N", help="Which of the input's video streams to take, from 0."
    ),
]
PixelAspect = Annotated[
    str | None,
    InputOption(
        metavar="RATIO",
        help="A pixel's width over its height, such as 1 or 16:11, in place of the video's own.",
    ),
]


def picture_size(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (sides := re.fullmatch(r"\s*([0-9]{1,9})\s*[xX\u00d7,]\s*([0-9]{1,9})\s*", text)):
        raise InputError(f"--size {text}: write it as WIDTHxHEIGHT, such as 640x480.")
    return int(sides[1]), int(sides[2])


def pairs(option: str, texts: list[str] | None, form: str) -> dict[str, str]:
    """Parse `NAME=VALUE` options. Of two with the same name, the later counts."""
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


def frame_range(text: str | None) -> slice:
    if text is None:
        return slice(None)
    if not re.fullmatch(r"(-?\d+)?:(-?\d+)?(:\d*)?", text.strip()):
        first = f" For the first {text} frames, give :{text}" * text.isdecimal()
        raise InputError(f"--frames {text}: write it as A:B, such as 100:200, 100: or :200.{first}")
    return slice(*(int(part) if part else None for part in text.strip().split(":")))
