"""`visiongraph compare`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from ..errors import InputError
from . import arguments as args


def compare(
    names: Annotated[
        list[str],
        Argument(metavar="GRAPH... SEQUENCE...", help="The graphs, and then the labelled clips."),
    ],
    out: args.Out = None,
    settings: args.Settings = None,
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
    """
    from ..batch.graph_source import GraphSource
    from ..graph.catalog import installed_graphs
    from ..pipeline.loaded import cache_folder
    from ..text import columns
    from ..tuning.comparison import FILES, MAIN_COLUMNS, compare_graphs
    from ..tuning.trials import Labelled, TrialOptions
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
    sequences = [Labelled.at(n, wanted, fps) for n in dict.fromkeys(names) if n not in graphs]
    changes: dict[str, dict[str, str]] = {name: {} for name in graphs}
    for key, value in args.pairs("--set", settings, "NAME=VALUE").items():
        graph, _, name = key.rpartition(":")
        if graph and graph not in changes:
            raise InputError(f"--set {key}={value}: '{graph}' is not among the graphs.")
        for chosen in [graph] if graph else graphs:
            changes[chosen][name] = value
    sources = [GraphSource(name, changes[name]) for name in graphs]
    options = TrialOptions(seeds, iou, cache_folder(cache), processes, cluster)
    with progress("compare", "runs") as show:
        out, rows, errors = compare_graphs(sources, sequences, options, out, show)
    if rows:
        shown = [name for name in MAIN_COLUMNS if name in rows[0]]
        print(columns([shown, *([row[name] for name in shown] for row in rows)], left=2))
        print(f"Wrote {', '.join(FILES)} in {out}")
    for name, error in errors.items():
        print(f"error: {name}: {error}", file=sys.stderr)
    if errors:
        raise typer.Exit(1)
