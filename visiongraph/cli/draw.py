"""`visiongraph draw`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..errors import InputError, log, suggest
from ..text import write_bytes
from .arguments import GraphName, Inputs, Settings, graph_source, pairs

if TYPE_CHECKING:
    from ..diagram import View
    from ..graph import Graph


def draw(
    graph: GraphName,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .svg, .png, .pdf, .dot or .mmd file. Default: the graph's name with .svg.",
        ),
    ] = None,
    opened: Annotated[
        list[str] | None,
        Option("--open", metavar="PART", help="Draw the nodes in this part, or in `all` parts."),
    ] = None,
    collapse: Annotated[
        bool, Option("--collapse", help="Also close the parts that a stage or a change is in.")
    ] = False,
    profile: Annotated[
        Path | None,
        Option(metavar="RUN", help="Show the time per node from this run.json or run folder."),
    ] = None,
    settings: Settings = None,
    stages: Annotated[
        bool, Option("--stages", help="Draw the overview, with one box for each stage.")
    ] = False,
    run: Annotated[
        str | None,
        Option(metavar="VIDEO", help="Draw the overview with each stage's output on this video."),
    ] = None,
    frame: Annotated[
        int | None, Option(min=0, metavar="N", help="The frame that --run shows, counted from 0.")
    ] = None,
    inputs: Inputs = None,
    changes: Annotated[
        bool, Option("--changes", help="Mark what differs from the graph that this one extends.")
    ] = False,
) -> None:
    """Draw a graph's diagram."""
    from ..diagram import View, check_format, render, render_stages
    from ..graph.changes import changes_of
    from ..graph.doubts import warn_of_doubts

    if run is None and (frame is not None or inputs):
        raise InputError("--frame and --input need --run VIDEO, the footage to take them from.")
    if run is not None and frame is None:
        raise InputError("--run needs --frame N. Choose a frame in which something is tracked.")
    if opened and (stages or run):
        raise InputError("the overview has no parts to open. Leave out --open.")
    loaded = graph_source(graph, settings).build(to_run=run is not None)
    warn_of_doubts(loaded)
    output = output or _unused(loaded.name)
    file_format = output.suffix[1:].lower()
    check_format(file_format, has_pictures=run is not None)
    times, parts = _times(loaded, graph, profile), [_part(loaded, name) for name in opened or ()]
    view = View(collapse, times, changes_of(loaded) if changes else None, opened=parts)
    if (stages or run) and not loaded.stages:
        log.warning("%s has no `stages`, so its nodes are grouped by their roles.", graph)
    try:
        # Graphviz writes a file of its own, so a full disk can stop this step too.
        if run is not None and frame is not None:
            picture = _illustrated(loaded, file_format, view, run, inputs, frame)
        else:
            picture = (render_stages if stages else render)(loaded, file_format, view)
        output.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(output.resolve(), picture)
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}.") from None
    print(f"Wrote {output}")


def _unused(name: str) -> Path:
    path = Path(f"{name}.svg")
    if path.exists():
        raise InputError(f"{path} exists already. To replace it, add -o {path}.")
    return path


def _part(graph: "Graph", name: str) -> str:
    from ..diagram.figure import ALL

    if name == ALL or name in graph.subgraphs:
        return name
    hint = suggest(name, [*graph.subgraphs, ALL])
    raise InputError(f"--open {name}: the graph has no such part. {hint}")


def _times(graph: "Graph", name: str, profile: Path | None) -> dict[str, float]:
    from ..runs.record import read_node_milliseconds

    recorded = read_node_milliseconds(profile) if profile else {}
    times = {_name_today(graph, name, node): ms for node, ms in recorded.items()}
    if strangers := sorted(times.keys() - graph.nodes.keys()):
        raise InputError(f"{profile} is from another graph: this one has no node '{strangers[0]}'.")
    return times


def _name_today(graph: "Graph", file: str | Path, node: str, prefix: str = "") -> str:
    """An earlier release's run has old names, and each part's record tells those in that part."""
    from ..graph.catalog import find_graph
    from ..graph.file import read_graph_file
    from ..graph.moved import new_path

    if prefix + node not in graph.nodes:
        node = new_path(read_graph_file(find_graph(file), []).paths, node, ()) or node
        first, _, rest = node.partition("/")
        if rest and (part := graph.subgraphs.get(prefix + first)):
            inner = find_graph(part.type_name, part.chosen_at.folder)
            return _name_today(graph, inner, rest, f"{part.name}/")
    return prefix + node


def _illustrated(
    graph: "Graph",
    file_format: str,
    view: "View",
    source: str,
    inputs: list[str] | None,
    frame: int,
) -> bytes:
    from ..diagram import render_stages
    from ..messages import Tracks
    from ..runs.at_work.pictures import stage_pictures
    from ..runs.at_work.values import stage_values

    values = stage_values(graph, source, pairs("--input", inputs, "NAME=PATH"), frame)
    if any(isinstance(value, Tracks) and not len(value) for value in values.result.values()):
        log.warning("nothing is tracked on frame %d. Another --frame may show more.", frame)
    title = f"{view.title(graph).removesuffix('.')}. Frame {frame} of {Path(source).name}."
    return render_stages(graph, file_format, view, stage_pictures(values), title)
