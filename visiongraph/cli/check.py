"""`visiongraph check`."""

from typing import Annotated

import typer

from ..errors import InputError
from .arguments import Settings, load_graph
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
            graph = load_graph(name, settings)
        except InputError as error:
            report_mistake(error)
            failed = True
        else:
            warn_of_unused(graph)
            warn_of_doubts(graph)
            count = len(graph.nodes)
            verdict = "loads, but see the warning" if graph.doubts else "ok"
            print(f"{name}: {verdict}, {count} node{'s' * (count != 1)}")
    if failed:
        raise typer.Exit(2)
