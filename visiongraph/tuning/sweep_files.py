"""What a sweep writes: its table, its plot and its best graph."""

from collections.abc import Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ..draw.chart import Axis, Chart, Line, svg
from ..graph import Graph
from ..graph.catalog import find_graph, installed_graphs, looks_like_path
from ..graph.file import FORMAT_VERSION
from ..graph.located import bare, parse_option
from ..graph.setting_keys import setting_keys
from ..labels.write import csv_text
from ..pages.index import INDEX_FILE, write_index
from ..paths import expanded, seen_from
from ..text import write_text
from .space import Dimension
from .sweep import Row, Sweep

TABLE_FILE, PLOT_FILE, BEST_FILE = "results.csv", "results.svg", "best.yaml"
SEQUENCES_FILE = "sequences.csv"
FILES = TABLE_FILE, INDEX_FILE, SEQUENCES_FILE, PLOT_FILE, BEST_FILE


def write_files(folder: Path, sweep: Sweep, rows: Sequence[Row]) -> None:
    files, summary = [TABLE_FILE], "No setting could be scored."
    measures = list(dict.fromkeys(name for row in rows for name in row.scores))
    table: list[list[Any]] = [[*(d.name for d in sweep.space), *measures, "error"]]
    for row in rows:
        values = map(_typed, row.setting.values())
        table.append([*values, *map(row.scores.get, measures), row.error])
    write_text(folder / TABLE_FILE, csv_text(table))
    if best := sweep.best(rows):
        scored = [row for row in rows if not row.error]
        charts = [_chart(dimension, scored, sweep.metric) for dimension in sweep.space]
        write_text(folder / PLOT_FILE, svg(charts, legend=True))
        write_text(folder / BEST_FILE, _best_graph(folder, sweep, best))
        write_text(folder / SEQUENCES_FILE, csv_text(_by_sequence(sweep, scored)))
        files += [SEQUENCES_FILE, PLOT_FILE, BEST_FILE]
        setting = ", ".join(f"{name}={value}" for name, value in best.setting.items())
        score = f"{sweep.metric} {best.scores[sweep.metric]:.1f}"
        summary = f"The best of {len(rows)} is {setting}, with {score}."
    ranked = sorted(rows, key=lambda row: -row.scores.get(sweep.metric, -np.inf))
    shown = [row.setting | _on_page(row, sweep.metric) | {"error": row.error} for row in ranked]
    write_index(folder, f"Sweep of {sweep.graph.name}", summary, shown, files)


def _by_sequence(sweep: Sweep, rows: Sequence[Row]) -> list[list[Any]]:
    held_out = {sequence.name for sequence in sweep.held_out}
    scored = [(row, name, scores) for row in rows for name, scores in row.by_sequence.items()]
    measures = list(dict.fromkeys(measure for *_, scores in scored for measure in scores))
    return [
        [*(d.name for d in sweep.space), "sequence", "held_out", *measures],
        *(
            [*map(_typed, row.setting.values()), name, name in held_out, *map(scores.get, measures)]
            for row, name, scores in scored
        ),
    ]


def _on_page(row: Row, metric: str) -> dict[str, Any]:
    """The row's scores, with the metric on each sequence beside the pooled one."""
    each = {f"{metric} on {name}": scores[metric] for name, scores in row.by_sequence.items()}
    return {metric: row.scores.get(metric)} | (each if len(each) > 1 else {}) | row.scores


def _typed(text: str) -> Any:
    """Turn a number's text into a number, so that CSV does not escape a minus as a formula."""
    value = bare(parse_option(text, ""))
    return value if type(value) in (int, float) else text


def _chart(dimension: Dimension, rows: Sequence[Row], metric: str) -> Chart:
    """Chart the best score that each value of the dimension reached."""
    values = list(dict.fromkeys(row.setting[dimension.name] for row in rows))
    numbers, title = [_typed(value) for value in values], dimension.name
    if not all(isinstance(n, int | float) and np.isfinite(n) for n in numbers):
        numbers = list(range(1, len(values) + 1))
        title = ", ".join(f"{n}: {value}" for n, value in zip(numbers, values, strict=True))
    bests = [
        max((r for r in rows if r.setting[dimension.name] == v), key=lambda r: r.scores[metric])
        for v in values
    ]
    order, lines = np.argsort(numbers), []
    chosen = int(np.argmax([bests[n].scores[metric] for n in order]))
    for label, colour, name in (
        ("chosen on", "#ffd54a", metric),
        ("held out", "#5aa9ff", f"holdout_{metric}"),
    ):
        if name in bests[0].scores:
            points = np.column_stack([numbers, [row.scores[name] for row in bests]])
            lines.append(Line(label, colour, points[order], chosen))
    scores = np.concatenate([line.points[:, 1] for line in lines])
    across = Axis(title, min(numbers), max(numbers))
    up = Axis(f"best {metric}", scores.min() - 0.5, scores.max() + 0.5)
    return Chart(dimension.name, across, up, lines)


def _best_graph(folder: Path, sweep: Sweep, best: Row) -> str:
    source = sweep.graph.with_settings(best.setting)
    built, base = source.build(), source.name
    if looks_like_path(base) or base not in installed_graphs():
        base = seen_from(folder, find_graph(Path(base), source.folder))
    score = f"{sweep.metric} {best.scores[sweep.metric]:.1f}"
    graph: dict[str, Any] = {
        "version": FORMAT_VERSION,
        "description": f"The best setting of a sweep: {score}.",
        "extends": base,
    }
    for name, text in source.settings.items():
        value = _portable(parse_option(text, name), built, source.folder, folder)
        *outer, key = setting_keys(name)
        reduce(lambda holder, step: holder.setdefault(step, {}), outer, graph)[key] = value
    return yaml.safe_dump(graph, sort_keys=False, allow_unicode=True)


def _portable(item: Any, graph: Graph, start: Path, folder: Path) -> Any:
    """Return a value that means the same in a file in `folder` as it did on the command line."""
    value = bare(item)
    if not isinstance(value, str):
        return value
    path = (start / expanded(value)).absolute()
    used = [*graph.files, *(v for node in graph.at_work() for v in node.params.values())]
    if any(isinstance(other, Path) and other.absolute() == path for other in used):
        return seen_from(folder, path)
    return "$" + value if value.startswith("$") else value
