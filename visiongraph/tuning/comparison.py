"""Scores and times several graphs on the same labelled sequences."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..batch.graph_source import GraphSource
from ..batch.pools import open_pool
from ..errors import InputError
from ..graph.doubts import warn_of_doubts
from ..labels.write import csv_text
from ..pages.index import INDEX_FILE, write_index
from ..runs.execution import Progress, no_progress
from ..runs.folder import require_free, require_writable, unused
from ..runs.per_input import require_fit_for_several_inputs
from ..text import write_text
from .trials import Labelled, TrialOptions, Trials

TABLE_FILE = "comparison.csv"
FILES = TABLE_FILE, INDEX_FILE
MAIN_COLUMNS = "sequence", "graph", "HOTA", "MOTA", "IDF1", "IDSW", "ms"
_PAGE_COLUMNS = *MAIN_COLUMNS, "FP", "FN", "precision", "recall"


def compare_graphs(
    graphs: Sequence[GraphSource],
    sequences: Sequence[Labelled],
    options: TrialOptions,
    out: Path | None = None,
    progress: Progress = no_progress,
) -> tuple[Path, list[dict[str, Any]], dict[str, str]]:
    """Write the comparison. Return its folder, its rows, and each failed graph's error."""
    graphs = [graph.packed() for graph in graphs]
    if not (graphs and sequences):
        raise InputError("name at least one graph, and at least one labelled sequence folder.")
    for built in (graph.build() for graph in graphs):
        warn_of_doubts(built)
        if len(sequences) > 1:
            require_fit_for_several_inputs(built)
        ranges = [sequence.check(built) for sequence in sequences]
    for sequence, wanted in zip(sequences, ranges, strict=True):
        sequence.warn_if_labels_end_early(wanted)
    out = out or unused(Path("runs/comparison"))
    require_free(out, FILES)
    require_writable(out)
    with open_pool(options.processes or 1, options.cluster) as pool:
        scores = Trials(sequences, pool, options, len(graphs), progress).score(graphs)
    results = {graph.name: result for graph, result in zip(graphs, scores, strict=True)}
    groups = [(s.name, [s]) for s in sequences] + [("pooled", [*sequences])] * (len(sequences) > 1)
    rows = [
        {"sequence": label, "graph": name, **result.summary(group)}
        for label, group in groups
        for name, result in results.items()
        if not result.error
    ]
    if options.cache:
        rows = [{n: value for n, value in row.items() if not n.startswith("ms")} for row in rows]
    if rows:
        write_text(out / TABLE_FILE, csv_text([[*rows[0]], *([*row.values()] for row in rows)]))
        listed = [{name: row.get(name) for name in _PAGE_COLUMNS} for row in rows]
        write_index(out, "Comparison", ", ".join(results), listed, [TABLE_FILE])
    return out, rows, {name: result.error for name, result in results.items() if result.error}
