"""`visiongraph sweep`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ..errors import InputError, optional_library, suggest
from .arguments import (
    Cache,
    Cluster,
    Fps,
    FrameRange,
    GraphName,
    Iou,
    Out,
    Processes,
    Seeds,
    Settings,
    frame_range,
    graph_source,
)

if TYPE_CHECKING:
    from ..tuning.sweep import Row, Sweep
    from ..tuning.trials import Labelled

_SHOWN, _MOST_ROWS = ("HOTA", "MOTA", "IDF1"), 10


def sweep(
    graph: GraphName,
    sequences: Annotated[
        list[str],
        Argument(
            metavar="SEQUENCE...", help="Labelled sequence folders, or files of detections in them."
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
    out: Out = None,
    settings: Settings = None,
    holdout: Annotated[
        list[str] | None,
        Option(
            metavar="SEQUENCE",
            help="Score this clip too, but do not choose settings by it. Repeatable.",
        ),
    ] = None,
    seeds: Seeds = 1,
    trials: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Let Optuna search, and try this many settings."),
    ] = None,
    metric: Annotated[
        str, Option(metavar="NAME", help="Choose the settings by this score, such as MOTA or IDF1.")
    ] = "HOTA",
    iou: Iou = 0.5,
    frames: FrameRange = None,
    fps: Fps = None,
    cache: Cache = False,
    processes: Processes = None,
    cluster: Cluster = None,
) -> None:
    """Try settings on labelled clips, and keep the best."""
    from tempfile import TemporaryDirectory

    from ..batch.pools import open_pool
    from ..runs.folder import require_free, require_writable, unused
    from ..runtime.threads import cores
    from ..storage.cache import Store
    from ..tuning.space import dimension
    from ..tuning.sweep import MEASURES, Sweep
    from ..tuning.sweep_files import FILES, write_files
    from ..tuning.trials import Trials
    from .progress import progress

    if metric not in (better_higher := set(MEASURES) - {"IDSW", "FP", "FN"}):
        raise InputError(f"--metric {metric}: {suggest(metric, better_higher)}")
    source = graph_source(graph, settings)
    # A parameter without a default may be among the grids, so only a search builds the graph yet.
    searched = source.build() if trials else None
    space = [dimension(text, searched, searching=bool(trials)) for text in grids]
    if len({d.name for d in space}) < len(space):
        raise InputError("two grids have the same name. List all of its values in one.")
    for name in source.settings.keys() & {d.name for d in space}:
        raise InputError(f"{name} is in both --set and --grid. Leave one out.")
    choosing, held = _split(sequences, holdout or [], frame_range(frames), fps)
    plan = Sweep(source, space, choosing, held, metric)
    if trials is None:
        graphs = [plan.checked(setting) for setting in plan.combinations()]
    else:
        optional_library("optuna", "pip install optuna")
        graphs = [plan.checked({d.name: value}) for d in space for value in d.values]
    built = graphs[0].build()
    for sequence in (*choosing, *held):
        sequence.warn_if_labels_end_early(sequence.check(built))
    folder = out or unused(Path("runs") / f"{built.name}-sweep")
    require_free(folder, FILES)

    names = [", ".join(sequence.name for sequence in some) for some in (choosing, held)]
    print(f"Choosing on {names[0]}." + f" Held out: {names[1]}." * bool(held))

    total, done = (1 + (trials or len(graphs))) * seeds * len([*choosing, *held]), 0
    with open_pool(processes or cores(), cluster) as pool, progress(built.name, "runs") as show:
        require_writable(folder)

        def count(runs: int) -> None:
            nonlocal done
            show(done := done + runs, total)

        with TemporaryDirectory(
            prefix=".shared-", dir=folder, ignore_cleanup_errors=True
        ) as shared:
            store = Store().folder if cache else Path(shared).absolute()
            runner = Trials([*choosing, *held], pool, seeds, iou, store, count)
            count(0)
            if trials:
                rows, [before] = plan.search(runner, trials), plan.tried(runner, [{}])
            else:
                *rows, before = plan.tried(runner, [*plan.combinations(), {}], graphs)
    write_files(folder, plan, rows)
    _report(plan, rows, before, folder)


def _split(
    names: list[str], holdout: list[str], frames: slice, fps: float | None
) -> tuple[list["Labelled"], list["Labelled"]]:
    """A held-out sequence is a path, or the name of a listed one."""
    from ..tuning.trials import Labelled

    listed = {s.source.resolve(): s for s in (Labelled.at(name, frames, fps) for name in names)}
    held: dict[Path, Labelled] = {}
    for name in holdout:
        named = [s for s in listed.values() if s.name == name] or [Labelled.at(name, frames, fps)]
        held |= {s.source.resolve(): s for s in named}
    truths = {sequence.truth.resolve() for sequence in held.values()}
    choosing = [s for s in listed.values() if s.truth.resolve() not in truths]
    if not choosing:
        raise InputError("every sequence is held out, so there is none to choose on.")
    return choosing, list(held.values())


def _report(plan: "Sweep", rows: list["Row"], before: "Row", folder: Path) -> None:
    from ..text import columns
    from ..tuning.sweep_files import FILES

    good = sorted((row for row in rows if not row.error), key=lambda row: -row.scores[plan.metric])
    for error in dict.fromkeys(row.error for row in rows if row.error):
        print(f"error: {error}", file=sys.stderr)
    if good:
        names = [
            *dict.fromkeys([plan.metric, *_SHOWN]),
            *[f"holdout_{plan.metric}"] * bool(plan.held_out),
        ]
        table = [[*row.setting.values(), *map(row.scores.get, names)] for row in good[:_MOST_ROWS]]
        if not before.error:
            table.append([*("as it is" for _ in plan.space), *map(before.scores.get, names)])
        print(columns([[*good[0].setting, *names], *table]))
    print(f"Wrote {', '.join(FILES[: None if good else 2])} in {folder}")
    if len(good) < len(rows):
        raise typer.Exit(1)
