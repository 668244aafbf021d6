"""`visiongraph draw`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..errors import InputError, log
from ..text import write_bytes
from .arguments import GraphName, Inputs, Settings, load_graph, pairs

if TYPE_CHECKING:
    from ..graph import Graph
    from ..graph.diagram import View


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
    collapse: Annotated[bool, Option("--collapse", help="Draw each subgraph as one node.")] = False,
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
    from ..graph.changes import changes_of
    from ..graph.diagram import View, check_format, render, render_stages

    if run is None and (frame is not None or inputs):
        raise InputError("--frame and --input need --run VIDEO, the footage to take them from.")
    if run is not None and frame is None:
        raise InputError("--run needs --frame N. Choose a frame in which something is tracked.")
    loaded = load_graph(graph, settings)
    output = output or _unused(loaded.name)
    file_format = output.suffix[1:].lower()
    check_format(file_format, has_pictures=run is not None)
    view = View(collapse, _times(loaded, profile), changes_of(loaded) if changes else None)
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


def _times(graph: "Graph", profile: Path | None) -> dict[str, float]:
    from ..jobs.record import read_node_milliseconds

    times = read_node_milliseconds(profile) if profile else {}
    if strangers := sorted(times.keys() - graph.nodes.keys()):
        raise InputError(f"{profile} is from another graph: this one has no node '{strangers[0]}'.")
    return times


def _illustrated(
    graph: "Graph",
    file_format: str,
    view: "View",
    source: str,
    inputs: list[str] | None,
    frame: int,
) -> bytes:
    from ..graph.diagram import render_stages
    from ..jobs.stage_pictures import stage_pictures
    from ..jobs.stage_values import stage_values
    from ..messages import Tracks

    values = stage_values(graph, source, pairs("--input", inputs, "NAME=PATH"), frame)
    if any(isinstance(own, Tracks) and not len(own) for own in values.result.values()):
        log.warning("nothing is tracked on frame %d. Another --frame may show more.", frame)
    title = f"{view.title(graph).removesuffix('.')}. Frame {frame} of {Path(source).name}."
    return render_stages(graph, file_format, view, stage_pictures(values), title)
