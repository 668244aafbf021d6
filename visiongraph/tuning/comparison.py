"""Scores and times several graphs on the same labelled sequences."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..batch.graph_source import GraphSource
from ..batch.pools import open_pool
from ..errors import InputError, log
from ..graph import Graph
from ..graph.doubts import warn_of_doubts
from ..inputs.feed import first_port
from ..labels.write import csv_text
from ..pages.index import INDEX_FILE, write_index
from ..runs.execution import Progress, no_progress
from ..runs.folder import require_free, require_writable, unused
from ..runs.per_input import require_fit_for_several_inputs
from ..text import write_text
from .sequences import told_apart
from .sweep import MEASURES
from .tables import DIFFERENCE, MAIN_COLUMNS, latex, markdown
from .trials import Labelled, Scores, TrialOptions, Trials, footage_input

TABLE_FILE = "comparison.csv"
_TEXT_TABLES = {"comparison.md": markdown, "comparison.tex": latex}
FILES = TABLE_FILE, *_TEXT_TABLES, INDEX_FILE
_PAGE_COLUMNS = *MAIN_COLUMNS, "FP", "FN", "precision", "recall"


def variants(
    names: Sequence[str], settings: Mapping[str, str], without: Sequence[str]
) -> list[GraphSource]:
    """Each graph with its settings, followed by itself without each list of nodes."""

    def addressed(text: str, option: str) -> tuple[Sequence[str], str]:
        graph, _, rest = text.rpartition(":")
        if graph and graph not in names:
            raise InputError(f"{option}: '{graph}' is not among the graphs.")
        return [graph] if graph else names, rest

    sources = {name: [GraphSource(name)] for name in names}
    for key, value in settings.items():
        graphs, name = addressed(key, f"--set {key}={value}")
        sources |= {graph: [sources[graph][0].with_settings({name: value})] for graph in graphs}
    for text in without:
        graphs, listed = addressed(text, f"--without {text}")
        nodes = tuple(dict.fromkeys(node.strip() for node in listed.split(",")))
        if not all(nodes):
            raise InputError(f"--without {text}: a name is empty. Write NODE, or NODE,NODE.")
        for graph in graphs:
            sources[graph].append(replace(sources[graph][0], without=nodes))
    return list({source.label: source for some in sources.values() for source in some}.values())


def compare_graphs(
    graphs: Sequence[GraphSource],
    sequences: Sequence[Labelled],
    options: TrialOptions,
    out: Path | None = None,
    progress: Progress = no_progress,
    *,
    footage: bool = False,
) -> tuple[Path, list[dict[str, Any]], dict[str, str]]:
    """Write the comparison. Return its folder, its rows, and each failed graph's error."""
    graphs, sequences = [graph.packed() for graph in graphs], told_apart(sequences)
    if not (graphs and sequences):
        raise InputError("name at least one graph, and at least one labelled sequence folder.")
    sequences = [replace(sequence, with_footage=footage) for sequence in sequences]
    builds = [graph.build() for graph in graphs]
    if footage and not any(map(footage_input, builds)):
        raise InputError(
            "--footage is for a graph that takes an image beside its main input, and none does."
        )
    for built in builds:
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
    results = {graph.label: result for graph, result in zip(graphs, scores, strict=True)}
    wholes = {graph.label: built for graph, built in zip(graphs, builds, strict=True)}
    for graph in graphs:
        if graph.without and _are_alike(results[graph.label], results.get(graph.name)):
            unfed = _unfed(wholes[graph.name], wholes[graph.label], sequences[0])
            log.warning("%s changes no box on any sequence.%s", graph.label, unfed)
    groups = [(s.name, [s]) for s in sequences] + [("pooled", [*sequences])] * (len(sequences) > 1)
    rows = [row for name, group in groups for row in _rows(name, group, graphs, results)]
    if options.cache:
        rows = [{n: value for n, value in row.items() if not n.startswith("ms")} for row in rows]
    if rows:
        write_text(out / TABLE_FILE, csv_text([[*rows[0]], *([*row.values()] for row in rows)]))
        listed = [{name: row.get(name) for name in _PAGE_COLUMNS} for row in rows]
        for file, written in _TEXT_TABLES.items():
            write_text(out / file, written(rows))
        write_index(out, "Comparison", "; ".join(results), listed, [TABLE_FILE, *_TEXT_TABLES])
    return out, rows, {name: result.error for name, result in results.items() if result.error}


def _are_alike(one: Scores, other: Scores | None) -> bool:
    def digests(scores: Scores) -> list[bytes]:
        return [run.digest for runs in scores.runs.values() for run in runs]

    return other is not None and not one.error and digests(one) == digests(other)


def _unfed(whole: Graph, bypassed: Graph, sequence: Labelled) -> str:
    """Name the graph's inputs that the bypassed nodes read, and that nothing feeds."""
    fed = {first_port(whole.inputs).name, *sequence.inputs_for(whole)}
    readers = {
        link.port: name
        for name in sorted(whole.nodes.keys() - bypassed.nodes.keys(), reverse=True)
        for link in whole.sources(whole.nodes[name]).values()
        if not link.node and link.port in whole.inputs.keys() - fed
    }
    return "".join(
        f" Node '{name}' reads the input '{port}', which was never fed."
        + " Add --footage to feed it each sequence's pictures." * (port == footage_input(whole))
        for port, name in readers.items()
    )


def _rows(
    name: str,
    sequences: Sequence[Labelled],
    graphs: Sequence[GraphSource],
    results: Mapping[str, Scores],
) -> list[dict[str, Any]]:
    """A row for each graph that ran. In an ablation, it has the differences from the whole one."""
    scores = {label: r.summary(sequences) for label, r in results.items() if not r.error}
    rows, is_ablation = [], any(graph.without for graph in graphs)
    for graph in (graph for graph in graphs if graph.label in scores):
        row = {"sequence": name, "graph": graph.label, **scores[graph.label]}
        whole = scores.get(graph.name, {}) if graph.without else {}
        for measure in MEASURES if is_ablation else ():
            own, other = row[measure], whole.get(measure)
            row[measure + DIFFERENCE] = None if None in (own, other) else round(own - other, 4)
        rows.append(row)
    return rows
