"""`visiongraph graphs`."""

from typing import Annotated

from typer import Argument, Option


def graphs(
    name: Annotated[
        str | None, Argument(metavar="[GRAPH]", help="A built-in graph or part, or a graph file.")
    ] = None,
    in_full: Annotated[bool, Option("--all", help="Describe the variants and parts too.")] = False,
) -> None:
    """List the built-in graphs and what fits each role, or describe one."""
    from ..graph.reference import graph_description, graph_list
    from ..node.registry import find_node
    from .nodes import nodes

    if name is None:
        print(graph_list(in_full=in_full))
    elif find_node(name):
        nodes([name])
    else:
        print(graph_description(name))
