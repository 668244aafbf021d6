"""`visiongraph draw`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import InputError
from .arguments import GraphName, InputOption, Inputs, Settings, graph_source, pairs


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
        InputOption(
            metavar="VIDEO", help="Draw the overview with each stage's output on this video."
        ),
    ] = None,
    frame: Annotated[
        int | None,
        InputOption(min=0, metavar="N", help="The frame that --run shows, counted from 0."),
    ] = None,
    inputs: Inputs = None,
    changes: Annotated[
        bool | None,
        Option(
            "--changes/--no-changes",
            help="Mark all that differs from the graph that this one extends, or nothing. "
            "Default: mark the nodes that your own variant adds.",
        ),
    ] = None,
    no_title: Annotated[bool, Option("--no-title", help="Leave the title off.")] = False,
    no_legend: Annotated[bool, Option("--no-legend", help="Leave the legend off.")] = False,
) -> None:
    """Draw a graph's diagram."""
    from ..runs.drawing import draw_graph

    if run is None and (frame is not None or inputs):
        raise InputError("--frame and --input need --run VIDEO, the footage to take them from.")
    if run is not None and frame is None:
        raise InputError("--run needs --frame N. Choose a frame in which something is tracked.")
    written = draw_graph(
        graph_source(graph, settings).build(to_run=run is not None),
        graph,
        output,
        opened=opened or (),
        collapse=collapse,
        profile=profile,
        changes=changes,
        stages=stages,
        title=not no_title,
        legend=not no_legend,
        footage=None if run is None else (run, pairs("--input", inputs, "NAME=PATH"), frame or 0),
    )
    print(f"Wrote {written}")
