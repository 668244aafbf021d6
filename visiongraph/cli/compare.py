"""`visiongraph compare`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument

from ..errors import InputError
from .arguments import (
    Cache,
    Cluster,
    Fps,
    FrameRange,
    Iou,
    Out,
    Processes,
    Seeds,
    Settings,
    frame_range,
    pairs,
)

TABLE_FILE = "comparison.csv"
_SHOWN = "sequence", "graph", "HOTA", "MOTA", "IDF1", "IDSW", "ms"
_ALSO_ON_THE_PAGE = "FP", "FN", "precision", "recall"


def compare(
    names: Annotated[
        list[str],
        Argument(metavar="GRAPH... SEQUENCE...", help="The graphs, and then the labelled clips."),
    ],
    out: Out = None,
    settings: Settings = None,
    seeds: Seeds = 1,
    iou: Iou = 0.5,
    frames: FrameRange = None,
    fps: Fps = None,
    cache: Cache = False,
    processes: Processes = None,
    cluster: Cluster = None,
) -> None:
    """Score several graphs on the same sequences, and time them.

    The column `ms` is the time that the nodes take for a frame, on one thread. It is left out
    with --cache. The runs go one after another, unless you give --processes.

    --set NAME=VALUE changes every graph, and --set GRAPH:NAME=VALUE changes only one.
    """
    from ..batch.graph_source import GraphSource
    from ..batch.pools import open_pool
    from ..graph.catalog import installed_graphs
    from ..graph.doubts import warn_of_doubts
    from ..labels.write import csv_text
    from ..pages.index import INDEX_FILE, write_index
    from ..runs.folder import require_free, require_writable, unused
    from ..runs.per_input import require_fit_for_several_inputs
    from ..storage.cache import Store
    from ..text import columns, write_text
    from ..tuning.trials import Labelled, Trials
    from .progress import progress

    # A bare word that names nothing is taken for a graph, so that it gets a "did you mean".
    graphs = [
        name
        for name in dict.fromkeys(names)
        if name in installed_graphs()
        or name.lower().endswith((".yaml", ".yml"))
        or not ("/" in name or Path(name).exists())
    ]
    sequences = [
        Labelled.at(n, frame_range(frames), fps) for n in dict.fromkeys(names) if n not in graphs
    ]
    own: dict[str, dict[str, str]] = {name: {} for name in graphs}
    for key, value in pairs("--set", settings, "NAME=VALUE").items():
        graph, _, name = key.rpartition(":")
        if graph and graph not in own:
            raise InputError(f"--set {key}={value}: '{graph}' is not among the graphs.")
        for chosen in [graph] if graph else graphs:
            own[chosen][name] = value
    sources = [GraphSource(name, own[name]).packed() for name in graphs]
    if not (graphs and sequences):
        raise InputError("name at least one graph, and at least one labelled sequence folder.")
    for built in (source.build() for source in sources):
        warn_of_doubts(built)
        if len(sequences) > 1:
            require_fit_for_several_inputs(built)
        ranges = [sequence.check(built) for sequence in sequences]
    for sequence, wanted in zip(sequences, ranges, strict=True):
        sequence.warn_if_labels_end_early(wanted)
    out = out or unused(Path("runs/comparison"))
    require_free(out, [TABLE_FILE, INDEX_FILE])
    require_writable(out)

    total, done = len(graphs) * len(sequences) * seeds, 0
    with open_pool(processes or 1, cluster) as pool, progress("compare", "runs") as show:

        def count(runs: int) -> None:
            nonlocal done
            show(done := done + runs, total)

        results = Trials(
            sequences, pool, seeds, iou, Store().folder if cache else None, count
        ).score(sources)
    rows: list[dict[str, Any]] = []
    groups = [(s.name, [s]) for s in sequences] + [("pooled", sequences)] * (len(sequences) > 1)
    for label, some in groups:
        for name, result in zip(graphs, results, strict=True):
            if not result.error:
                rows.append({"sequence": label, "graph": name, **result.summary(some)})
    if rows:
        names = [name for name in rows[0] if not (cache and name.startswith("ms"))]
        table = [names, *([row[name] for name in names] for row in rows)]
        shown = [name for name in _SHOWN if name in names]
        print(columns([shown, *([row[name] for name in shown] for row in rows)], left=2))
        write_text(out / TABLE_FILE, csv_text(table))
        listed = [{n: row[n] for n in (*shown, *_ALSO_ON_THE_PAGE)} for row in rows]
        write_index(out, "Comparison", ", ".join(graphs), listed, [TABLE_FILE])
        print(f"Wrote {TABLE_FILE}, {INDEX_FILE} in {out}")
    for name, result in zip(graphs, results, strict=True):
        if result.error:
            print(f"error: {name}: {result.error}", file=sys.stderr)
    if any(result.error for result in results):
        raise typer.Exit(1)
