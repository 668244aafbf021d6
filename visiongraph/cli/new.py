"""`visiongraph new node` and `visiongraph new graph`."""

from typing import Annotated

from typer import Argument, Option


def node(
    name: Annotated[str, Argument(metavar="NAME", help="Such as DropSmall or drop_small.")],
) -> None:
    """Write a working node and its test."""
    from ..starters.new import new_node

    source, test = new_node(name)
    print(f"Wrote {source}\nWrote {test}")
    print(f"Test it with `pytest {test}`. The top of {source} shows how a graph uses it.")


def graph(
    name: Annotated[str, Argument(metavar="NAME", help="The new file, with or without .yaml.")],
    base: Annotated[
        str | None, Option("--from", metavar="GRAPH", help="Start as a variant of this graph.")
    ] = None,
) -> None:
    """Write a graph file to edit."""
    from ..starters.new import new_graph

    path = new_graph(name, base)
    print(f"Wrote {path}")
    print(f"Try `visiongraph run {path} VIDEO` or `visiongraph draw {path} -o {path.stem}.svg`.")
