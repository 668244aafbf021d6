"""`visiongraph draw`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import InputError
from ..text import write_bytes
from .arguments import GraphName, Settings, load_graph


def draw(
    graph: GraphName,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="FILE", help="A .svg, .png, .pdf, .dot or .mmd file."),
    ],
    collapse: Annotated[bool, Option("--collapse", help="Draw each subgraph as one node.")] = False,
    profile: Annotated[
        Path | None,
        Option(metavar="RUN", help="Show the time per node from this run.json or run folder."),
    ] = None,
    settings: Settings = None,
) -> None:
    """Draw a graph's diagram."""
    from ..graph.diagram import render
    from ..jobs.record import read_node_milliseconds

    loaded = load_graph(graph, settings)
    times = read_node_milliseconds(profile) if profile else {}
    if strangers := sorted(times.keys() - loaded.nodes.keys()):
        raise InputError(f"{profile} is from another graph: this one has no node '{strangers[0]}'.")
    try:
        # Graphviz writes a file of its own, so a full disk can stop this step too.
        picture = render(loaded, output.suffix[1:].lower(), collapse=collapse, milliseconds=times)
        output.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(output.resolve(), picture)
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}.") from None
    print(f"Wrote {output}")
