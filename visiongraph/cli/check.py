"""`visiongraph check`."""

from typing import Annotated

import typer

from ..errors import InputError
from ..text import counted
from .arguments import Settings, graph_source
from .exits import report_mistake


def check(
    graphs: Annotated[
        list[str], typer.Argument(metavar="GRAPH...", help="Graph files or built-in names.")
    ],
    settings: Settings = None,
) -> None:
    """List every mistake in graphs, without running them."""
    from ..graph.checks import warn_of_unused
    from ..graph.doubts import warn_of_doubts

    failed = False
    for name in graphs:
        try:
            graph = graph_source(name, settings).build()
        except InputError as error:
            report_mistake(error)
            failed = True
        else:
            warn_of_unused(graph)
            warn_of_doubts(graph)
            verdict = "loads, but see the warning" if graph.doubts else "ok"
            print(f"{name}: {verdict}, {counted(len(graph.nodes), 'node')}")
    if failed:
        raise typer.Exit(2)
