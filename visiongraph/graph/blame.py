"""Moves a mistake that shows in an installed graph to the user's nearest change."""

from collections.abc import Iterator
from dataclasses import replace

import networkx as nx

from ..errors import Place, Problem
from .catalog import is_installed
from .faults import BadInput
from .model import Graph
from .upstream import upstream


def is_users(place: Place) -> bool:
    return bool(place.origin) and not is_installed(place.origin)


def at_users_change(graph: Graph, problem: Problem) -> Problem:
    if not isinstance(problem, BadInput) or is_users(problem.place):
        return problem
    return replace(problem, place=next(filter(is_users, _suspects(graph, problem)), problem.place))


def _suspects(graph: Graph, fault: BadInput) -> Iterator[Place]:
    """The wires into that input, and then all that is written of the nodes, the nearest first."""
    for wire in upstream(graph, graph.block(fault.block), fault.port):
        if f"{fault.block}/".startswith(f"{wire.block.name}/"):
            yield wire.link.place
    ends = (graph.trace(link) for link in (fault.giver, *fault.near[:1]))
    starts = graph.nodes_in(*(link.node for link in ends if link)) + graph.nodes_in(fault.block)
    edges = graph.dependencies(with_previous=True).to_undirected()
    for layer in nx.bfs_layers(edges, [node.name for node in starts]):
        blocks = [block for name in sorted(layer) for block in graph.with_outer(name)]
        blocks.sort(key=lambda block: -block.name.count("/"))
        yield from (place for block in blocks for place in (*block.lost_at, block.chosen_at))
        yield from (link.place for block in blocks for link in block.links.values())
        yield from (item.place for block in blocks for item in block.given.values())
