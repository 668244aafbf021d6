"""`visiongraph graphs`."""

from typing import Annotated

from typer import Argument, Option


def graphs(
    name: Annotated[
        str | None, Argument(metavar="[GRAPH]", help="A built-in graph or part, or a graph file.")
    ] = None,
    variants: Annotated[bool, Option("--all", help="List the variants too.")] = False,
) -> None:
    """List the built-in graphs and their parameters, or describe one."""
    from ..graph.reference import graph_description, graph_list
    from ..node.registry import find_node
    from .nodes import nodes

    if name is None:
        print(graph_list(variants=variants))
    elif find_node(name):
        nodes(name)
    else:
        print(graph_description(name))
