"""Decides in whose pixels each node runs: the input's, or those of a crop, turn or warp."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import networkx as nx

from ..graph import Graph, Link
from ..graph.model import PlacedNode
from ..messages import MESSAGES, Costs, Image, Matches, Tracks
from ..messages.raster import Raster
from ..node.ports import Port

Space = tuple[Link, ...]
"""The outputs at which a value's picture may have got a view, outermost first."""

INPUT: Space = ()
_PLACELESS = bool, int, float, str, dict, list, tuple, Costs, Matches
# These nodes take places from the user, and write places to files.
_REPORTING_ROLE = "analyse"


@dataclass(frozen=True)
class Seat:
    """A node's space, and the link whose value has that space's view in each frame."""

    space: Space = INPUT
    lead: Link | None = None


class Spaces:
    """A node runs in the space of its picture, and one without a picture stays with its inputs.

    A loop that `previous()` closes shares one space where it can, since its state holds places.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.seats: dict[str, Seat] = {}
        ports = ((n, p) for n in graph.nodes.values() for p in n.spec.outputs.values())
        self._sources = {Link(n.name, p.name) for n, p in ports if _may_add_view(n, p)}
        if not self._sources:
            return
        wiring = graph.dependencies(with_previous=True)
        order = list(nx.topological_sort(graph.dependencies(with_previous=False)))
        groups = nx.condensation(wiring)
        for group in nx.topological_sort(groups):
            names = [name for name in order if name in groups.nodes[group]["members"]]
            is_loop = len(names) > 1 or wiring.has_edge(names[0], names[0])
            self._seat_all([graph.nodes[name] for name in names], is_loop)

    def of(self, link: Link) -> Space:
        """The space of the values on a traced link."""
        port, space = replace(link, delay=0), self.seats.get(link.node, Seat()).space
        return (*space, port) if port in self._sources else space

    def _seat_all(self, nodes: list[PlacedNode], is_loop: bool) -> None:
        names = {node.name for node in nodes}
        entering = [
            pair for node in nodes for pair in self._read(node) if pair[0].node not in names
        ]
        home = self._shared(_deciding(entering)) if is_loop else Seat()
        self.seats |= dict.fromkeys(names, home)
        for node in nodes:
            links = _deciding(read := self._read(node))
            takes_raster = any(issubclass(kind, Raster) for _, kind in read)
            takes_state = is_loop and any(kind is Tracks for _, kind in read)
            if self._reports(node) or not (takes_raster or takes_state or is_built_in(node)):
                self.seats[node.name] = Seat()
                continue
            seat = self._shared(links[:1] if takes_raster else links)
            is_mixed = not takes_raster and len({*map(self.of, links)}) != 1
            stays_home = is_loop and (is_mixed or seat.space == home.space)
            self.seats[node.name] = home if stays_home else seat

    def _read(self, node: PlacedNode) -> list[tuple[Link, type]]:
        """The links that may bring places to a node, each with its type, in the ports' order."""
        sources = self._graph.sources(node)
        given = [(sources[n], port) for n, port in node.inputs.items() if n in sources]
        typed = [(link, self._graph.port_at(link), port) for link, port in given]
        return [
            (link, wanted.kind if port.kind is object else port.kind)
            for link, port, wanted in typed
            if has_places(port)
        ]

    def _shared(self, links: list[Link]) -> Seat:
        """The space of the link that all others lie within, or else the input's."""
        for lead in sorted(links, key=lambda link: link.delay):
            space = self.of(lead)
            if space and all(self.of(link)[: len(space)] == space for link in links):
                return Seat(space, lead)
        return Seat()

    def _reports(self, node: PlacedNode) -> bool:
        """Whether a node speaks to the user, in the input's pixels, and not to a tracker."""
        if not is_built_in(node):
            return takes_views(node)
        return node.role == _REPORTING_ROLE and not any(
            link.node == node.name and not issubclass(kind, MESSAGES)
            for other in self._graph.nodes.values()
            if is_built_in(other) and other.role != _REPORTING_ROLE
            for link, kind in self._read(other)
        )


def is_built_in(node: PlacedNode) -> bool:
    return is_built_in_type(node.spec.cls)


def is_built_in_type(kind: type) -> bool:
    return kind.__module__.startswith("visiongraph_nodes.")


def takes_views(node: PlacedNode) -> bool:
    """Whether a node gets boxes in the input's pixels, and pictures with their views."""
    return bool(node.each) or not (is_built_in(node) or node.spec.outputs)


def has_places(port: Port) -> bool:
    return not issubclass(port.kind, _PLACELESS)


def _may_add_view(node: PlacedNode, port: Port) -> bool:
    if is_built_in(node):
        return any("view" in gives.qualities for gives in port.gives)
    return any(kind is object or issubclass(kind, Raster) for kind in port.accepted)


def _deciding(read: Iterable[tuple[Link, type]]) -> list[Link]:
    """The images among these links, or else the masks, or else all."""
    pairs = list(read)
    ranks = ([link for link, kind in pairs if issubclass(kind, of)] for of in (Image, Raster))
    return next(filter(None, ranks), [link for link, _ in pairs])
