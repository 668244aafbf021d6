"""`visiongraph run`."""

from typing import Annotated

from typer import Argument, Option

from ..errors import InputError
from .arguments import (
    Cache,
    Clip,
    Cluster,
    Columns,
    FirstFrame,
    Fps,
    FrameRange,
    GraphName,
    Inputs,
    Out,
    PixelAspect,
    Processes,
    Seed,
    Settings,
    Size,
    StreamNumber,
    frame_range,
    graph_source,
    pairs,
    reading,
)


def run(
    graph: GraphName,
    sources: Annotated[
        list[str],
        Argument(
            metavar="INPUT...",
            help="A video, a photo, a folder or pattern of pictures, a MOTChallenge sequence "
            "folder, a file of detections, a camera's number, an RTSP or HTTP address, a pipe, "
            "or - for standard input. Several inputs make a batch.",
        ),
    ],
    out: Out = None,
    settings: Settings = None,
    frames: FrameRange = None,
    fps: Fps = None,
    seed: Seed = 0,
    workers: Annotated[
        int | None,
        Option(
            metavar="N",
            help="How many threads to use. With 1, the libraries use one too. Default: one for "
            "each core, up to 4.",
        ),
    ] = None,
    device: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Run every neural model on this device, such as cuda or cuda:1. Default: cpu.",
        ),
    ] = None,
    no_video: Annotated[
        bool, Option("--no-video", help="Do not write overlay.mp4, which saves time.")
    ] = False,
    formats: Annotated[
        list[str] | None,
        Option(
            "--format",
            metavar="FORMAT",
            help=(
                "Also write the boxes as csv, jsonl, yolo, coco, coco-results or cvat. Repeatable."
            ),
        ),
    ] = None,
    clip: Clip = False,
    taps: Annotated[
        list[str] | None,
        Option("--tap", metavar="NODE[.PORT]", help="Also write what this node gives. Repeatable."),
    ] = None,
    inputs: Inputs = None,
    show: Annotated[bool, Option("--show", help="Watch the run in a browser.")] = False,
    stdout: Annotated[
        bool, Option("--stdout", help="Print each frame's tracks as a line of JSON.")
    ] = False,
    reconnect: Annotated[
        float,
        Option(
            metavar="SECONDS",
            help=(
                "How long to keep trying a camera or stream that was lost. Give inf to never stop."
            ),
        ),
    ] = 30,
    cache: Cache = False,
    resume: Annotated[
        bool,
        Option(
            "--resume",
            help="Skip the inputs whose results under --out are complete and up to date, "
            "and run the others again.",
        ),
    ] = False,
    processes: Processes = None,
    cluster: Cluster = None,
    label: Annotated[
        str | None,
        Option(
            metavar="TEXT",
            help="What the overlay writes on a box. Any column goes in braces, as in "
            "'{id} {label} {confidence:.2f}'.",
        ),
    ] = None,
    keep_metadata: Annotated[
        bool,
        Option(
            "--keep-metadata",
            help="Give an edited video or photo the date, place and camera of its original.",
        ),
    ] = False,
    size: Size = None,
    first_frame: FirstFrame = None,
    columns: Columns = None,
    stream: StreamNumber = None,
    pixel_aspect: PixelAspect = None,
    photos: Annotated[
        bool,
        Option(
            "--photos",
            help="Edit each picture on its own, also if they look like the frames of a video.",
        ),
    ] = False,
) -> None:
    """Run a graph on footage or detections, and write its results."""
    from dataclasses import replace

    from ..batch.batch import Batch
    from ..graph.catalog import installed_graphs, looks_like_path
    from ..graph.checks import warn_of_unused
    from ..graph.doubts import warn_of_doubts
    from ..runs.earlier import Earlier
    from ..runs.folder import default_folder, folders_for
    from ..runs.job import Job, Options
    from ..runs.per_input import require_fit_for_several_inputs
    from ..runs.resume import finished_or_earlier
    from ..runtime.threads import cores
    from ..storage.cache import Store
    from .batch import run_batch, tell_what_is_kept, tell_why
    from .display import run_and_report

    if resume and out is None:
        raise InputError("--resume needs --out, with the folder of the earlier run.")
    options = Options(
        inputs=pairs("--input", inputs, "NAME=PATH"),
        frames=frame_range(frames),
        fps=fps,
        seed=seed,
        workers=workers,
        video=not no_video,
        taps=taps or (),
        formats=formats or (),
        cache=Store().folder if cache else None,
        reconnect=reconnect,
        clip=clip,
        label=label,
        keep_metadata=keep_metadata,
        reading=reading(
            size=size,
            first_frame=first_frame,
            columns=columns,
            stream=stream,
            pixel_aspect=pixel_aspect,
            photos=photos,
        ),
    )
    source = graph_source(graph, settings, device)
    if sources[-1] in installed_graphs() and not (
        graph in installed_graphs() or looks_like_path(graph)
    ):
        raise InputError(f"the graph comes first: visiongraph run {sources[-1]} {graph}")
    loaded = source.build()
    warn_of_unused(loaded, options.taps)
    warn_of_doubts(loaded)
    out = out or default_folder(sources, loaded.name)
    folders = folders_for(sources, out)
    first = Job(loaded, sources[0], folders[0], options)
    if len(sources) == 1 and not cluster:
        found = finished_or_earlier(first) if resume else None
        if isinstance(found, Earlier):
            tell_why(found)
            try:
                run_and_report(replace(first, replaces=found), show=show, stdout=stdout)
            finally:
                tell_what_is_kept(found)
        elif found:
            print(f"{out} is complete already.")
        else:
            run_and_report(first, show=show, stdout=stdout)
        return
    if show or stdout:
        raise InputError("--show and --stdout take one input, run on this machine.")
    if len(sources) > 1:
        require_fit_for_several_inputs(loaded)
    first.check()
    # `--workers 1` alone means one thread in all.
    count = min(
        processes or (1 if workers == 1 else max(cores() // (workers or 1), 1)), len(sources)
    )
    if workers is None and (count > 1 or cluster):
        options = replace(options, workers=1 if cluster else min(max(cores() // count, 1), 4))
    batch = Batch(source.packed(), loaded, dict(zip(folders, sources, strict=True)), options)
    run_batch(batch, out if len(sources) > 1 else out.parent, count, cluster, resume=resume)
