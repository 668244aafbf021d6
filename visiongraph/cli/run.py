"""`visiongraph run`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .arguments import FrameRange, GraphName, Settings, frame_range, load_graph, pairs


def run(
    graph: GraphName,
    sources: Annotated[
        list[str],
        Argument(
            metavar="INPUT...",
            help="A video, a folder or pattern of pictures, a MOTChallenge sequence folder, "
            "or a file of detections.",
        ),
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Output folder. Default: a new one under runs/.")
    ] = None,
    settings: Settings = None,
    frames: FrameRange = None,
    fps: Annotated[
        float | None, Option(metavar="N", help="Frames a second, in place of the input's own.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Seeds every node's random numbers.")] = 0,
    workers: Annotated[
        int | None, Option(metavar="N", help="Threads. Default: one a core, up to 4.")
    ] = None,
    no_video: Annotated[bool, Option("--no-video", help="Do not write overlay.mp4.")] = False,
    formats: Annotated[
        list[str] | None,
        Option("--format", metavar="csv|jsonl", help="Also write the boxes like this. Repeatable."),
    ] = None,
    taps: Annotated[
        list[str] | None,
        Option("--tap", metavar="NODE[.PORT]", help="Also write this port's values. Repeatable."),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        Option("--input", metavar="NAME=PATH", help="Feed a further graph input. Repeatable."),
    ] = None,
) -> None:
    """Run a graph on footage or detections, and write its results."""
    from ..jobs.folder import folders_for
    from ..jobs.job import Job, Options
    from .display import run_and_report

    options = Options(
        inputs=pairs("--input", inputs, "NAME=PATH"),
        frames=frame_range(frames),
        fps=fps,
        seed=seed,
        workers=workers,
        video=not no_video,
        taps=taps or (),
        formats=formats or (),
    )
    loaded = load_graph(graph, settings)
    folders = folders_for(sources, out, loaded.name)
    jobs = [Job(loaded, *pair, options) for pair in zip(sources, folders, strict=True)]
    # The first job checks itself as it starts; a later one should not fail hours in.
    for job in jobs[1:]:
        job.check()
    for job in jobs:
        run_and_report(job)
