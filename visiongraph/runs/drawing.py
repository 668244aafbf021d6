"""Writes a graph's diagram, with the times of a run or each stage's output on one frame."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .. import builder
from ..diagram import View, check_format, render, render_stages
from ..diagram.figure import ALL
from ..errors import InputError, file_errors, log, suggest
from ..graph import Graph
from ..graph.catalog import find_graph, installed_graphs
from ..graph.changes import changes_of
from ..graph.doubts import warn_of_doubts
from ..graph.file import read_graph_file
from ..graph.moved import new_path
from ..messages import Tracks
from ..pipeline.loaded import Pipeline, load
from ..text import write_bytes
from .at_work.pictures import stage_pictures
from .at_work.values import stage_values
from .record import read_node_milliseconds

Footage = tuple[str, Mapping[str, str], int]
"""The main input, the further inputs, and the index of the frame to show."""


def save_diagram(
    graph: str | Path | Mapping[str, Any] | builder.Graph | Pipeline,
    path: str | Path,
    *,
    stages: bool = False,
    opened: str | Sequence[str] = (),
    collapse: bool = False,
    changes: bool | None = None,
    title: bool = True,
    legend: bool = True,
) -> Path:
    """Write the diagram of a pipeline, or of anything that `load` takes, as `draw` does."""
    return draw_graph(
        (graph if isinstance(graph, Pipeline) else load(graph))._graph,
        graph if isinstance(graph, str) else "",
        Path(path),
        stages=stages,
        opened=[opened] if isinstance(opened, str) else opened,
        collapse=collapse,
        changes=changes,
        title=title,
        legend=legend,
    )


def draw_graph(
    graph: Graph,
    name: str,
    output: Path | None = None,
    *,
    opened: Sequence[str] = (),
    collapse: bool = False,
    profile: Path | None = None,
    changes: bool | None = None,
    stages: bool = False,
    title: bool = True,
    legend: bool = True,
    footage: Footage | None = None,
) -> Path:
    """Write the diagram of the graph that was loaded from `name`, and return its path."""
    if opened and (stages or footage):
        raise InputError("the overview has no parts to open. Leave out --open.")
    warn_of_doubts(graph)
    if output is None:
        output = Path(f"{graph.name}.svg")
        if output.exists():
            raise InputError(f"{output} exists already. To replace it, add -o {output}.")
    file_format = output.suffix[1:].lower()
    check_format(file_format, has_pictures=footage is not None)
    times = _times(graph, name, profile) if profile else {}
    for part in (part for part in opened if part not in (ALL, *graph.subgraphs)):
        hint = suggest(part, [*graph.subgraphs, ALL])
        raise InputError(f"--open {part}: the graph has no such part. {hint}")
    marks = changes_of(graph) if changes else None
    # Most built-in graphs extend another only to share its wiring.
    if changes is None and graph.parent is not None and name not in installed_graphs():
        marks = changes_of(graph).additions()
    view = View(collapse, times, marks, opened=list(opened), has_title=title, has_legend=legend)
    if (stages or footage) and not graph.stages:
        log.warning("%s has no `stages`, so its nodes are grouped by their roles.", name)
    with file_errors(f"cannot write {output}"):
        # Graphviz writes a temporary file, so a full disk can stop the rendering too.
        if footage:
            picture = _illustrated(graph, file_format, view, footage)
        else:
            picture = (render_stages if stages else render)(graph, file_format, view)
        output.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(output.resolve(), picture)
    return output


def _times(graph: Graph, name: str, profile: Path) -> dict[str, float]:
    recorded = read_node_milliseconds(profile)
    times = {_current_name(graph, name, node): ms for node, ms in recorded.items()}
    if unknown := sorted(times.keys() - graph.nodes.keys()):
        raise InputError(f"{profile} is from another graph: this one has no node '{unknown[0]}'.")
    return times


def _current_name(graph: Graph, file: str | Path, node: str, prefix: str = "") -> str:
    """Translate a node's name from an earlier release, through the record of moves of each part."""
    if prefix + node not in graph.nodes:
        node = new_path(read_graph_file(find_graph(file), []).paths, node, ()) or node
        first, _, rest = node.partition("/")
        if rest and (part := graph.subgraphs.get(prefix + first)):
            inner = find_graph(part.type_name, part.chosen_at.folder)
            return _current_name(graph, inner, rest, f"{part.name}/")
    return prefix + node


def _illustrated(graph: Graph, file_format: str, view: View, footage: Footage) -> bytes:
    source, _, frame = footage
    values = stage_values(graph, *footage)
    if any(isinstance(value, Tracks) and not len(value) for value in values.result.values()):
        log.warning("nothing is tracked on frame %d. Another --frame may show more.", frame)
    title = f"{view.title(graph).removesuffix('.')}. Frame {frame} of {Path(source).name}."
    return render_stages(graph, file_format, view, stage_pictures(values), title)
