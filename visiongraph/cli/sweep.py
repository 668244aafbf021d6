"""`visiongraph sweep`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from . import arguments as args

if TYPE_CHECKING:
    from ..tuning.sweep import Row, Sweep

_SHOWN, _MOST_ROWS = ("HOTA", "MOTA", "IDF1"), 10


def sweep(
    graph: args.GraphName,
    sequences: Annotated[
        list[str],
        Argument(
            metavar="SEQUENCE...",
            help="Labelled sequence folders, folders of them, or files of detections in them.",
        ),
    ],
    grids: Annotated[
        list[str],
        Option(
            "--grid",
            metavar="NAME=A,B,C",
            help="The values to try. With several grids, every combination is run. With --trials, "
            "you may also give NAME=LOW:HIGH, or NODE.PARAMETER alone for its whole range.",
        ),
    ],
    out: args.Out = None,
    settings: args.Settings = None,
    holdout: Annotated[
        list[str] | None,
        args.ScoreOption(
            metavar="SEQUENCE",
            help="Score this clip or folder of clips too, but do not choose settings by it. "
            "Repeatable.",
        ),
    ] = None,
    seeds: args.Seeds = 1,
    trials: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Let Optuna search, and try this many settings."),
    ] = None,
    metric: Annotated[
        str,
        args.ScoreOption(
            metavar="NAME", help="Choose the settings by this score, such as MOTA or IDF1."
        ),
    ] = "HOTA",
    iou: args.Iou = 0.5,
    frames: args.FrameRange = None,
    fps: args.Fps = None,
    cache: args.Cache = False,
    processes: args.Processes = None,
    cluster: args.Cluster = None,
) -> None:
    """Try settings on labelled clips, and keep the best."""
    from ..pipeline.loaded import cache_folder
    from ..tuning.search import Search
    from ..tuning.trials import TrialOptions
    from .progress import progress

    source, wanted = args.graph_source(graph, settings), args.frame_range(frames)
    search = Search(source, grids, sequences, holdout or (), wanted, fps, metric, trials, out)
    plan = search.sweep
    choosing, held = (", ".join(s.name for s in some) for some in (plan.choosing, plan.held_out))
    print(f"Choosing on {choosing}." + f" Held out: {held}." * bool(held))
    options = TrialOptions(seeds, iou, cache_folder(cache), processes, cluster)
    with progress(search.graph.name, "runs") as show:
        rows, before = search.run(options, show)
    _report(plan, rows, before, search.folder)


def _report(plan: "Sweep", rows: list["Row"], before: "Row", folder: Path) -> None:
    from ..text import columns
    from ..tuning.sweep_files import FILES

    good = sorted((row for row in rows if not row.error), key=lambda row: -row.scores[plan.metric])
    for error in dict.fromkeys(row.error for row in rows if row.error):
        print(f"error: {error}", file=sys.stderr)
    if good:
        names = list(dict.fromkeys([plan.metric, *_SHOWN]))
        names += [f"holdout_{plan.metric}"] * bool(plan.held_out)
        table = [[*row.setting.values(), *map(row.scores.get, names)] for row in good[:_MOST_ROWS]]
        if not before.error:
            table.append([*("as it is" for _ in plan.space), *map(before.scores.get, names)])
        print(columns([[*good[0].setting, *names], *table]))
        if len(good[0].by_sequence) > 1 and not before.error:
            print(f"\n{columns(_gains(plan.metric, good[0], before))}")
    print(f"Wrote {', '.join(FILES[: None if good else 2])} in {folder}")
    if len(good) < len(rows):
        raise typer.Exit(1)


def _gains(metric: str, best: "Row", before: "Row") -> list[list[object]]:
    """What the best setting gains or loses on each sequence, which a pooled score can hide."""
    table: list[list[object]] = [[metric, "as it is", "best", "diff"]]
    for name, scores in best.by_sequence.items():
        old, new = before.by_sequence[name][metric], scores[metric]
        table.append([name, old, new, None if None in (old, new) else f"{new - old:+z.1f}"])
    return table
