"""Where a node that takes `NumberedTracks` gets the ids from.

They are those of an output that shows the same tracks. The node then waits for that output, through
a further link. If the outputs come after the node, it numbers its own input, and they follow it.
"""

from collections.abc import Iterator
from dataclasses import replace

import networkx as nx

from ..messages import Tracks
from .model import Graph, Link, PlacedNode


def id_link_name(port: str) -> str:
    """The name of the extra link, which no real port can have."""
    return f"(ids of {port})"


def numbered_ports(graph: Graph, node: PlacedNode) -> list[str]:
    return [
        name
        for name in graph.sources(node)
        if name in node.inputs and node.inputs[name].is_numbered
    ]


def with_id_links(graph: Graph) -> Graph:
    """A copy in which each such node also reads the output that it takes its ids from."""
    linked = replace(graph, nodes=dict(graph.nodes))
    for name, node in graph.nodes.items():
        for port in numbered_ports(graph, node):
            if output := _output_for(linked, name, graph.sources(node)[port]):
                links = linked.nodes[name].links | {id_link_name(port): output}
                linked.nodes[name] = replace(node, links=links)
    return linked


def is_unshown(graph: Graph, read: Link) -> bool:
    """Whether the graph has outputs of tracks, but none of these tracks."""
    return bool(graph.track_outputs) and showing(graph, read) is None


def _output_for(graph: Graph, reader: str, read: Link) -> Link | None:
    later = {reader, *nx.descendants(graph.dependencies(with_previous=True), reader)}
    chosen = showing(graph, read)
    return None if chosen is None or chosen == read or chosen.node in later else chosen


def showing(graph: Graph, read: Link) -> Link | None:
    """The output that shows these tracks, if one does."""
    outputs, passed = graph.track_outputs, list(lineage(graph, read))
    # First the outputs that these tracks came from, then those that are made of the same tracks.
    sources = [link for step in passed for link in outputs if (link.node, link.port) == step]
    kin = [link for link in outputs if {*passed} & {*lineage(graph, link)}]
    return next(iter(sources or kin), None)


def lineage(graph: Graph, link: Link | None) -> Iterator[tuple[str, str]]:
    """The ports that these tracks have passed, nearest first. A node passes on its first tracks."""
    passed = set()
    while link and (link.node, link.port) not in passed:
        passed.add((link.node, link.port))
        yield link.node, link.port
        if not link.node:
            return
        node = graph.nodes[link.node]
        sources = graph.sources(node)
        taken = (n for n, port in node.spec.inputs.items() if port.kind is Tracks and n in sources)
        link = sources.get(next(taken, ""))
