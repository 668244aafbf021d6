"""`visiongraph studio`."""

from typing import Annotated

from typer import Argument, Option

from ..errors import optional_library
from .arguments import (
    Columns,
    FirstFrame,
    Fps,
    FrameRange,
    GraphName,
    Inputs,
    PixelAspect,
    Seed,
    Settings,
    Size,
    StreamNumber,
    frame_range,
    pairs,
    reading,
)


def studio(
    graph: GraphName,
    source: Annotated[
        str, Argument(metavar="INPUT", help="A video, pictures, a sequence folder, or detections.")
    ],
    settings: Settings = None,
    frames: FrameRange = None,
    fps: Fps = None,
    seed: Seed = 0,
    inputs: Inputs = None,
    port: Annotated[
        int,
        Option(
            min=0,
            max=65535,
            metavar="N",
            help="The port to serve on, at 127.0.0.1. Default: any free one.",
        ),
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    size: Size = None,
    first_frame: FirstFrame = None,
    columns: Columns = None,
    stream: StreamNumber = None,
    pixel_aspect: PixelAspect = None,
) -> None:
    """Edit a graph in a browser, beside what each of its nodes does."""
    for library in ("starlette", "uvicorn"):
        optional_library(library, "pip install starlette uvicorn")
    from contextlib import closing

    from ..pages.local import Gate
    from ..runs.job import Options
    from ..studio.server import server
    from ..studio.session import Session

    others = pairs("--input", inputs, "NAME=PATH")
    how = reading(
        size=size,
        first_frame=first_frame,
        columns=columns,
        stream=stream,
        pixel_aspect=pixel_aspect,
    )
    options = Options(inputs=others, frames=frame_range(frames), fps=fps, seed=seed, reading=how)
    gate, changes = Gate(port), pairs("--set", settings, "NAME=VALUE")
    with gate.socket, closing(Session(graph, source, changes, options)) as session:
        print(f"The studio is at {gate.url}\nCtrl-C ends it.", flush=True)
        if not no_browser:
            gate.open_in_browser()
        server(session, gate).run([gate.socket])
