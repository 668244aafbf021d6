"""`visiongraph studio`."""

from typing import Annotated

from typer import Argument, Option

from ..errors import optional_library
from . import arguments as args


def studio(
    graph: args.GraphName,
    source: Annotated[
        str, Argument(metavar="INPUT", help="A video, pictures, a sequence folder, or detections.")
    ],
    settings: args.Settings = None,
    frames: args.FrameRange = None,
    fps: args.Fps = None,
    seed: args.Seed = 0,
    inputs: args.Inputs = None,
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
    size: args.Size = None,
    first_frame: args.FirstFrame = None,
    columns: args.Columns = None,
    stream: args.StreamNumber = None,
    pixel_aspect: args.PixelAspect = None,
) -> None:
    """Edit a graph in a browser, beside what each of its nodes does."""
    for library in ("starlette", "uvicorn"):
        optional_library(library, "pip install starlette uvicorn")
    from contextlib import closing

    from ..pages.local import Gate
    from ..runs.job import Options
    from ..studio.server import server
    from ..studio.session import Session

    options = Options.of(
        inputs=args.pairs("--input", inputs, "NAME=PATH"),
        frames=args.frame_range(frames),
        fps=fps,
        seed=seed,
        size=args.picture_size(size),
        first_frame=first_frame,
        columns=columns or None,
        stream=stream,
        pixel_aspect=pixel_aspect,
    )
    gate, changes = Gate(port), args.pairs("--set", settings, "NAME=VALUE")
    with gate.socket, closing(Session(graph, source, changes, options)) as session:
        print(f"The studio is at {gate.url}\nCtrl-C ends it.", flush=True)
        if not no_browser:
            gate.open_in_browser()
        server(session, gate).run([gate.socket])
