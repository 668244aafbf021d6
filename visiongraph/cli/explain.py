"""`visiongraph explain`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InputError
from . import arguments as args
from .arguments import OutputOption, SpeedOption


def explain(
    graph: args.GraphName,
    source: Annotated[
        str,
        Argument(
            metavar="INPUT",
            help="A video, a folder of pictures, a sequence folder or a file of detections.",
        ),
    ],
    frame: Annotated[int, Option(metavar="N", help="The frame, from 1 as in tracks.txt.")],
    track: Annotated[
        int | None, Option(metavar="ID", help="Explain only the track with this id in tracks.txt.")
    ] = None,
    settings: args.Settings = None,
    seed: args.Seed = 0,
    frames: args.FrameRange = None,
    fps: args.Fps = None,
    inputs: args.Inputs = None,
    size: args.Size = None,
    first_frame: args.FirstFrame = None,
    columns: args.Columns = None,
    stream: args.StreamNumber = None,
    pixel_aspect: args.PixelAspect = None,
    as_json: Annotated[bool, OutputOption("--json", help="Print JSON in place of tables.")] = False,
    out: Annotated[
        Path | None,
        OutputOption("--out", "-o", metavar="FILE", help="Also draw the frame, as PNG or JPEG."),
    ] = None,
    labels: Annotated[
        Path | None,
        OutputOption(
            metavar="FILE",
            help="The ground truth to name and draw. Default: that of a sequence folder.",
        ),
    ] = None,
    workers: Annotated[
        int | None, SpeedOption(metavar="N", help="How many threads to use, as in `run`.")
    ] = None,
    device: Annotated[
        str | None, SpeedOption(metavar="NAME", help="Run every neural model on this device.")
    ] = None,
) -> None:
    """Tell what happened to the tracks on one frame, and why."""
    from ..graph.doubts import warn_of_doubts
    from ..media.pictures import encoded
    from ..paths import expanded
    from ..pipeline.loaded import Pipeline
    from ..pipeline.options import checked

    if out and out.suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise InputError(f"--out {out}: the picture's name must end in .png or .jpg.")
    if out and not expanded(out).parent.is_dir():
        raise InputError(f"--out {out}: there is no folder {out.parent}.")
    built = args.graph_source(graph, settings, device).build()
    warn_of_doubts(built)
    explanation = Pipeline(built).explain(
        source,
        frame,
        track,
        labels=labels,
        inputs=args.pairs("--input", inputs, "NAME=PATH"),
        frames=args.frame_range(frames),
        fps=fps,
        seed=seed,
        workers=workers,
        size=args.picture_size(size),
        first_frame=first_frame,
        columns=columns or None,
        stream=stream,
        pixel_aspect=checked("pixel_aspect", pixel_aspect),
    )
    if out:
        expanded(out).write_bytes(encoded(explanation.picture(), out.suffix.lower()))
    print(json.dumps(explanation.to_dict(), indent=2) if as_json else explanation)
