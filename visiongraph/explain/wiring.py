"""Finds, by the types of their ports alone, the nodes that have a say in a graph's tracks."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx

from ..errors import InputError
from ..graph import Graph, Link
from ..graph.controls import CUTS, WHEN, controls_of
from ..graph.public_ids import lineage
from ..messages import Costs, Detections, Matches, Tracks

_KINDS = Tracks, Detections, Costs, Matches


class Wiring:
    def __init__(self, graph: Graph) -> None:
        if not graph.track_outputs:
            raise InputError(f"the graph '{graph.name}' gives no tracks, so none can be explained.")
        self.graph, self.output = graph, graph.track_outputs[0]
        self.chain = self._chain()
        """The ports that the tracks pass within one frame, in running order."""
        first = self.chain[0]
        self.start = replace(next(iter(self.reads(first.node, Tracks)), first), delay=0)
        """Where the tracks of the frame before come from. A tracker in one node gives its own."""
        needed = graph.without_writers().needed([self.output])
        order = nx.lexicographical_topological_sort(
            graph.dependencies(with_previous=False), list(graph.nodes).index
        )
        self._nodes = [name for name in order if name in needed]
        costs, self.matches = (
            [link for name in self._nodes for link in self.gives(name, kind)]
            for kind in (Costs, Matches)
        )
        rounds = (link for matcher in self.matches for link in self._costs_behind(matcher.node))
        self.costs = [link for link in dict.fromkeys([*rounds, *costs]) if link in costs]
        """Each matcher's chain of costs in turn, and then those that no matcher reads."""
        readers = [link.node for link in self.chain if self.reads(link.node, Matches)]
        readers = readers or [link.node for link in self.chain if self.reads(link.node, Detections)]
        self.manager = readers[-1] if readers else self.chain[0].node
        """The last node that hands the tracks their detections."""
        fed_back = {link.node for link in self._read() if link.delay}
        ends = (n for n, link in enumerate(self.chain) if link.node in {self.manager, *fed_back})
        self.loop = self.chain[: max(ends) + 1]
        """The part of the chain that is the tracker. The rest refines its tracks."""

    @property
    def links(self) -> list[Link]:
        given = (link for n in self._nodes for kind in _KINDS for link in self.gives(n, kind))
        read = (replace(link, delay=0) for link in self._read())
        controls = (
            replace(link, delay=0)
            for name in self._nodes
            for kind in (WHEN, CUTS)
            for link in self.controls(name, kind)
        )
        return list(dict.fromkeys([*self.chain, *given, *read, *controls]))

    def reads(self, node: str, kind: type) -> list[Link]:
        sources = self.graph.sources(self.graph.nodes[node]).values() if node else ()
        return [link for link in sources if self.graph.port_at(link).kind is kind]

    def gives(self, node: str, kind: type) -> list[Link]:
        ports = self.graph.nodes[node].spec.outputs if node else {}
        links = (Link(node, name) for name, port in ports.items() if port.kind is kind)
        # A port that a recording stands in for is the graph's input, and its node does not run.
        return [link for link in links if link not in self.graph.replayed]

    def controls(self, node: str, kind: str) -> list[Link]:
        return controls_of(self.graph, self.graph.nodes[node], kind) if node else []

    def _costs_behind(self, node: str) -> Iterator[Link]:
        for link in self.reads(node, Costs):
            if not link.delay:
                yield from (*self._costs_behind(link.node), link)

    def _read(self) -> Iterator[Link]:
        return (link for n in self._nodes for kind in _KINDS for link in self.reads(n, kind))

    def _chain(self) -> list[Link]:
        chain = []
        for node, port in lineage(self.graph, self.output):
            chain.append(Link(node, port))
            if any(link.delay for link in self.reads(node, Tracks)[:1]):
                break
        return chain[::-1]


class Messages:
    """The values of one frame, as the nodes read them."""

    def __init__(self, wiring: Wiring, now: Mapping[Link, Any], before: Mapping[Link, Any]) -> None:
        self.wiring, self.now, self.before = wiring, now, before

    def is_cut(self, node: str) -> bool:
        return any(map(self._value, self.wiring.controls(node, CUTS)))

    def ran(self, node: str) -> bool:
        return self.is_cut(node) or all(map(self._value, self.wiring.controls(node, WHEN)))

    def read(self, node: str, kind: type) -> list[Any]:
        """The node's inputs of this type. At a cut, nothing comes from the frame before."""
        links = [k for k in self.wiring.reads(node, kind) if not (k.delay and self.is_cut(node))]
        return [value for value in map(self._value, links) if value is not None]

    def _value(self, link: Link) -> Any:
        frames = dict(enumerate([self.now, self.before]))
        return frames.get(link.delay, {}).get(replace(link, delay=0))
