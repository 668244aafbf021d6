"""Which tracks a link's value is made of, or refers to."""

from dataclasses import replace

from ..messages import Costs, Matches, Tracks
from ..messages.crops import Crops
from .model import OF, Graph, Link


def rows_behind(graph: Graph, start: Link, kind: type) -> Link | None:
    """The link of the table whose rows the costs or matches on `start` refer to."""
    links, visited = [start], set()
    for link in links:
        if graph.port_at(link).kind is kind:
            return link
        if link.node and link.node not in visited:
            visited.add(link.node)
            node = graph.nodes[link.node]
            # A matcher that outputs detections refers to those.
            links += [replace(link, port=port) for port in node.spec.outputs]
            sources = graph.sources(node).values()
            links += [replace(source, delay=source.delay + link.delay) for source in sources]
    return None


def tracks_behind(graph: Graph, link: Link) -> Link | None:
    """The tracks that a traced link's costs, matches or crops are of."""
    kind, node = graph.port_at(link).kind, graph.nodes.get(link.node)
    if kind in (Costs, Matches):
        return rows_behind(graph, link, Tracks)
    if kind is Crops and node and node.each and node.inputs[OF].kind is Tracks:
        return graph.sources(node).get(OF)
    return None


def loop_of(graph: Graph, link: Link) -> str | None:
    """A name for the tracker's loop that these tracks go round, if they do."""
    passed = [replace(link, delay=0)]
    while taken := _taken(graph, passed[-1]):
        if (earlier := replace(taken[0], delay=0)) in passed:
            return min(map(str, passed)) if earlier == passed[0] else None
        passed.append(earlier)
    return None


def made_of(graph: Graph, link: Link) -> list[Link]:
    """The tracks that these were made of. There are none in a loop, where ids begin."""
    if loop_of(graph, link):
        return []
    return [source for source in _taken(graph, link) if not source.delay or loop_of(graph, source)]


def _taken(graph: Graph, link: Link) -> list[Link]:
    node = graph.nodes.get(link.node)
    # What `each` finds inside the objects are other tracks.
    if node is None or (node.each and link.port not in node.each.columns):
        return []
    sources = graph.sources(node)
    taken = (sources[name] for name in ([OF] if node.each else node.inputs) if name in sources)
    return [source for source in taken if graph.port_at(source).kind is Tracks]
