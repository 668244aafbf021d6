"""`visiongraph run`."""

from typing import Annotated

from typer import Argument, Option

from ..errors import InputError
from . import arguments as args
from .arguments import InputOption, OutputOption, SpeedOption


def run(
    graph: args.GraphName,
    sources: Annotated[
        list[str],
        Argument(
            metavar="INPUT...",
            help="A video, a photo, a folder or pattern of pictures, a MOTChallenge sequence "
            "folder, a file of detections, a camera's number, an RTSP or HTTP address, a pipe, "
            "or - for standard input. Several inputs make a batch.",
        ),
    ],
    out: args.Out = None,
    settings: args.Settings = None,
    seed: args.Seed = 0,
    resume: Annotated[
        bool,
        Option(
            "--resume",
            help="Skip the inputs whose results under --out are complete and up to date, "
            "and run the others again.",
        ),
    ] = False,
    frames: args.FrameRange = None,
    fps: args.Fps = None,
    inputs: args.Inputs = None,
    size: args.Size = None,
    first_frame: args.FirstFrame = None,
    columns: args.Columns = None,
    stream: args.StreamNumber = None,
    pixel_aspect: args.PixelAspect = None,
    photos: Annotated[
        bool,
        InputOption(
            "--photos",
            help="Edit each picture on its own, also if they look like the frames of a video.",
        ),
    ] = False,
    reconnect: Annotated[
        float,
        InputOption(
            metavar="SECONDS",
            help="How long to keep trying a camera or stream that was lost. inf never stops.",
        ),
    ] = 30,
    no_video: Annotated[
        bool, OutputOption("--no-video", help="Do not write overlay.mp4, which saves time.")
    ] = False,
    formats: Annotated[
        list[str] | None,
        OutputOption(
            "--format",
            metavar="FORMAT",
            help="Also write boxes as csv, jsonl, yolo, coco, coco-results or cvat. Repeatable.",
        ),
    ] = None,
    clip: args.Clip = False,
    taps: Annotated[
        list[str] | None,
        OutputOption(
            "--tap", metavar="NODE[.PORT]", help="Also write what this node gives. Repeatable."
        ),
    ] = None,
    label: Annotated[
        str | None,
        OutputOption(
            metavar="TEXT",
            help="What the overlay writes on a box. Any column goes in braces, as in "
            "'{id} {label} {confidence:.2f}'.",
        ),
    ] = None,
    keep_metadata: Annotated[
        bool,
        OutputOption(
            "--keep-metadata",
            help="Give an edited video or photo the date, place and camera of its original.",
        ),
    ] = False,
    show: Annotated[bool, OutputOption("--show", help="Watch the run in a browser.")] = False,
    stdout: Annotated[
        bool, OutputOption("--stdout", help="Print each frame's tracks as a line of JSON.")
    ] = False,
    workers: Annotated[
        int | None,
        SpeedOption(
            metavar="N",
            help="How many threads to use. With 1, the libraries use one too. Default: one for "
            "each core, up to 4.",
        ),
    ] = None,
    device: Annotated[
        str | None,
        SpeedOption(
            metavar="NAME",
            help="Run every neural model on this device, such as cuda or cuda:1. Default: cpu.",
        ),
    ] = None,
    cache: args.Cache = False,
    split: Annotated[
        float | None,
        SpeedOption(
            metavar="SECONDS",
            help="Track a long file in pieces of this length, on all cores or on --cluster, and "
            "join the tracks.",
        ),
    ] = None,
    processes: args.Processes = None,
    cluster: args.Cluster = None,
) -> None:
    """Run a graph on footage or detections, and write its results."""
    from ..batch.batch import Batch
    from ..graph.catalog import installed_graphs, looks_like_path
    from ..runs.job import Options
    from .display import run_and_report_all

    options = Options.of(
        inputs=args.pairs("--input", inputs, "NAME=PATH"),
        frames=args.frame_range(frames),
        fps=fps,
        seed=seed,
        workers=workers,
        video=not no_video,
        taps=taps,
        formats=formats,
        cache=cache,
        reconnect=reconnect,
        clip=clip,
        label=label,
        keep_metadata=keep_metadata,
        size=args.picture_size(size),
        first_frame=first_frame,
        columns=columns or None,
        stream=stream,
        pixel_aspect=pixel_aspect,
        photos=photos,
    )
    source = args.graph_source(graph, settings, device)
    is_graph = graph in installed_graphs() or looks_like_path(graph)
    if sources[-1] in installed_graphs() and not is_graph:
        raise InputError(f"the graph comes first: visiongraph run {sources[-1]} {graph}")
    batch = Batch(
        source,
        sources,
        out,
        options,
        resume=resume,
        processes=processes,
        cluster=cluster,
        split=split,
    )
    if (show or stdout) and not batch.is_single:
        raise InputError("--show and --stdout take one input, run on this machine and in no batch.")
    run_and_report_all(batch, show=show, stdout=stdout)
