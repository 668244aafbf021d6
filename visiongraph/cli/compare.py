"""`visiongraph compare`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from . import arguments as args


def compare(
    names: Annotated[
        list[str],
        Argument(
            metavar="GRAPH... SEQUENCE...",
            help="The graphs, and then the labelled clips or folders of them.",
        ),
    ],
    out: args.Out = None,
    settings: args.Settings = None,
    without: Annotated[
        list[str] | None,
        Option(
            metavar="NODE",
            help="Also score the graph with this node or part bypassed, and show the difference. "
            "A,B leaves out both at once. Repeatable.",
        ),
    ] = None,
    footage: Annotated[
        bool,
        Option(
            "--footage", help="Also give each sequence's pictures to a graph that takes detections."
        ),
    ] = False,
    seeds: args.Seeds = 1,
    iou: args.Iou = 0.5,
    frames: args.FrameRange = None,
    fps: args.Fps = None,
    cache: args.Cache = False,
    processes: args.Processes = None,
    cluster: args.Cluster = None,
) -> None:
    """Score several graphs on the same sequences, and time them.

    The column `ms` is the time that the nodes take for a frame, on one thread. It is left out
    with --cache. The runs go one after another, unless you give --processes.

    --set NAME=VALUE changes every graph, and --set GRAPH:NAME=VALUE changes only one.
    --without GRAPH:NODE works in the same way.
    """
    from ..graph.catalog import installed_graphs
    from ..pipeline.loaded import cache_folder
    from ..tuning.comparison import FILES, compare_graphs, variants
    from ..tuning.sequences import sequences_at
    from ..tuning.tables import for_terminal
    from ..tuning.trials import TrialOptions
    from .progress import progress

    # A bare word that names nothing is taken for a graph, so that it gets a "did you mean".
    graphs = [
        name
        for name in dict.fromkeys(names)
        if name in installed_graphs()
        or name.lower().endswith((".yaml", ".yml"))
        or not ("/" in name or Path(name).exists())
    ]
    wanted = args.frame_range(frames)
    sequences = sequences_at((name for name in names if name not in graphs), wanted, fps)
    sources = variants(graphs, args.pairs("--set", settings, "NAME=VALUE"), without or ())
    options = TrialOptions(seeds, iou, cache_folder(cache), processes, cluster)
    with progress("compare", "runs") as show:
        out, rows, errors = compare_graphs(sources, sequences, options, out, show, footage=footage)
    if rows:
        print(for_terminal(rows))
        print(f"Wrote {', '.join(FILES)} in {out}")
    for name, error in errors.items():
        print(f"error: {name}: {error}", file=sys.stderr)
    if errors:
        raise typer.Exit(1)
