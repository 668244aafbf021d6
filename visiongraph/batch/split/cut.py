"""Divides a graph into the nodes that run on each piece, and those that run once afterwards."""

from collections.abc import Iterable
from dataclasses import replace

import networkx as nx

from ...errors import InputError
from ...graph import Graph, Link
from ...graph.descent import made_of
from ...graph.model import OF, PlacedNode
from ...graph.public_ids import numbered_ports, with_id_links
from ...messages import Detections, Image, ProbabilityMap, Tracks
from ...runs.per_input import per_input_setting
from ...runtime.spaces import is_built_in


def refusal(cause: str) -> InputError:
    return InputError(f"--split cannot be used: {cause}. Run without --split.")


def crossing_ports(graph: Graph, wanted: Iterable[Link]) -> list[Link]:
    """Return the ports that the pieces record for the final pass, or raise if there can be none."""
    wanted, linked = list(wanted), with_id_links(graph)
    needed = linked.needed(wanted)
    wiring = linked.dependencies(with_previous=True).subgraph(needed)
    replaced = _nodes_in_pieces(graph, wiring)
    tracked = _with_descendants(wiring, (n for n in replaced if _ports(graph, n, Tracks)))
    while True:
        running = linked.needed(wanted, replaced) - replaced
        read = [link for name in running for link in linked.sources(linked.nodes[name]).values()]
        links = filter(None, [*map(graph.trace, wanted), *read])
        ports = {replace(link, delay=0) for link in links if link.node in replaced}
        # Pictures would fill the disk, so they are made again.
        again = {p.node for p in ports if p in _ports(graph, p.node, Image, ProbabilityMap)}
        if not again - tracked:
            return sorted(ports, key=str)
        replaced -= again - tracked


def _nodes_in_pieces(graph: Graph, wiring: "nx.DiGraph[str]") -> set[str]:
    """The trackers, the refiners behind them, and all that they read."""
    names = [name for name in graph.nodes if name in wiring]
    for name in names:
        if setting := per_input_setting(graph, [name]):
            raise refusal(f"`{setting}` of {graph.nodes[name]} refers to an unsplit run's tracks")
    causes = {name: why for name in names if (why := _why_once(graph, graph.nodes[name]))}
    once = _with_descendants(wiring, causes)
    trackers = [n for n in names if any(not made_of(graph, p) for p in _ports(graph, n, Tracks))]
    ends = {*trackers} or {name for name in names if _ports(graph, name, Detections)}
    if not ends:
        raise refusal("no node of this graph tracks or detects, so the pieces would have no work")
    if ends <= once:
        name = next(n for n in causes if ends & _with_descendants(wiring, [n]))
        raise refusal(f"{graph.nodes[name]} {causes[name]}, and the tracking depends on it")
    tracking = _with_ancestors(wiring, ends - once)
    # Nothing tells whether a user's node has a side effect, so it runs once wherever it can.
    own = (name for name in names if name not in tracking and not is_built_in(graph.nodes[name]))
    refiners = {n for n in names if graph.nodes[n].spec.holds_back and _ports(graph, n, Tracks)}
    return tracking | _with_ancestors(wiring, refiners - once - _with_descendants(wiring, own))


def _why_once(graph: Graph, node: PlacedNode) -> str | None:
    if node.each and node.inputs[OF].kind is Tracks:
        return "has `each`, which follows every track from its start"
    if numbered_ports(graph, node):
        return "takes the ids of the whole run"
    for inner in node.at_work:
        if inner.spec.cls.needs_whole_input:
            return "must see the whole input"
        if not inner.spec.outputs or hasattr(inner.spec.cls, "written_files"):
            return "writes files"
    return None


def _ports(graph: Graph, name: str, *kinds: type) -> list[Link]:
    outputs = graph.nodes[name].spec.outputs
    return [Link(name, port) for port in outputs if issubclass(outputs[port].kind, kinds)]


def _with_descendants(wiring: "nx.DiGraph[str]", names: Iterable[str]) -> set[str]:
    return {name for layer in nx.bfs_layers(wiring, list(names)) for name in layer}


def _with_ancestors(wiring: "nx.DiGraph[str]", names: Iterable[str]) -> set[str]:
    return _with_descendants(wiring.reverse(copy=False), names)
