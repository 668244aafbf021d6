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
    failed = False
    for name in graphs:
        try:
            count = len(load_graph(name, settings).nodes)
        except InputError as error:
            report_mistake(error)
            failed = True
        else:
            print(f"{name}: ok, {count} node{'s' * (count != 1)}")
    if failed:
        raise typer.Exit(2)
