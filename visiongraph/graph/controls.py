"""`when` and `cuts`: the links that say on which frames a node runs, and where it starts afresh.

They join a node's own inputs under names that no port can have. So loops, the cache and diagrams
treat them as any other link.
"""

from collections.abc import Iterator
from itertools import count

import networkx as nx

from ..errors import Problem
from ..messages import Costs
from ..node import Node
from ..node.ports import Port
from ..node.types import fits, type_name
from .model import Block, Graph, Link, PlacedNode

WHEN, CUTS = "(when", "(cuts"


def whens_of(graph: Graph, name: str) -> list[Link]:
    """The `when`s that all of a block's nodes have."""
    whens = [
        [link for port, link in node.links.items() if port.startswith(WHEN)]
        for node in graph.nodes_in(name)
    ]
    return [link for link in whens[0] if all(link in w for w in whens)] if whens else []


def control(graph: Graph, kind: str, block: str, link: Link) -> None:
    """Add the link to this node or to all in this subgraph, where "" is the whole graph."""
    for node in graph.nodes_in(block) if block else graph.nodes.values():
        ports = (f"{kind} {n})" if n > 1 else f"{kind})" for n in count(1))
        port = next(port for port in ports if port not in node.inputs)
        node.inputs[port], node.links[port] = Port(port, object, optional=True), link


def is_control(port: str) -> bool:
    return port.startswith((WHEN, CUTS))


def ports_of(block: Block) -> list[str]:
    """The block's inputs, without those for `when` and `cuts`."""
    return [port for port in block.inputs if not is_control(port)]


def controls_of(graph: Graph, node: PlacedNode, kind: str) -> list[Link]:
    """The node's traced `when` or `cuts` links, but for those from an unconnected input."""
    return [link for port, link in graph.sources(node).items() if port.startswith(kind)]


def is_controlled(node: PlacedNode) -> bool:
    return any(map(is_control, node.links))


def drop_needless_cuts(graph: Graph) -> None:
    """Keep the `cuts` link only on nodes that have state and are not upstream of it."""
    cuts = {
        (name, port): node.links.pop(port)
        for name, node in graph.nodes.items()
        for port in list(node.links)
        if port.startswith(CUTS)
    }
    edges = graph.dependencies(with_previous=False)
    finders = {traced.node for link in cuts.values() if (traced := graph.trace(link))} - {""}
    before = {finder: {finder, *nx.ancestors(edges, finder)} for finder in finders}
    for (name, port), link in cuts.items():
        node, traced = graph.nodes[name], graph.trace(link)
        remembers = (
            node.spec.cls.after_cut is not Node.after_cut
            or any(source.delay for source in graph.sources(node).values())
            or controls_of(graph, node, WHEN)
        )
        if traced and remembers and name not in before.get(traced.node, ()):
            node.links[port] = link
        else:
            del node.inputs[port]


def misfit(graph: Graph, key: str, link: Link) -> Iterator[Problem]:
    traced = graph.trace(link)
    if traced and not fits(kind := graph.port_at(traced).type, bool | None):
        hint = " To run it by time, name a node of type schedule.every." * (key == "when")
        yield Problem(
            link.place, f"`{key}` takes bool, but '{link}' gives {type_name(kind)}.{hint}"
        )


def cannot_be_skipped(graph: Graph) -> Iterator[Problem]:
    for node in graph.nodes.values():
        whens = controls_of(graph, node, WHEN)
        if whens and node.spec.holds_back and not node.each:
            yield Problem(
                whens[0].place,
                f"node '{node.name}' holds results back, so it must see every frame. "
                "Put it after the nodes that have `when`.",
            )
        for link in graph.sources(node).values():
            if link.node and graph.port_at(link).kind is Costs:
                theirs = controls_of(graph, graph.nodes[link.node], WHEN)
                if missing := [other for other in theirs if other not in whens]:
                    yield Problem(
                        link.place,
                        f"'{link}' has no costs on the frames that it skips. "
                        f"Give node '{node.name}' the same `when: {missing[0]}`.",
                    )
