"""Follows a value back through the nodes that hand it on, and reads what they declare."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..messages import Detections, Mask, ProbabilityMap, SoftMask, Table
from ..node.qualities import Gives, Needs, holds
from .controls import ports_of
from .model import Block, Graph, Link, PlacedNode

FRAME = "frame"
"""The one quality that the wiring gives: `previous()` makes it "previous"."""

# What is true of one of these is true of another that is made from it.
_FAMILIES = (Table, ProbabilityMap), (Mask, SoftMask)


class Wire(NamedTuple):
    """An input of a node or subgraph, with its link as it was written."""

    block: Block
    port: str
    link: Link


def upstream(
    graph: Graph, block: Block, port: str, ends: Callable[[Link], object] = lambda link: False
) -> Iterator[Wire]:
    """The wires by which a value reaches an input, nearest first, up to where `ends` holds."""
    pending, visited = deque([(block, port)]), set()
    while pending:
        block, port = pending.popleft()
        if (block.name, port) in visited or port not in block.links:
            continue
        visited.add((block.name, port))
        link: Link | None = block.links[port]
        yield Wire(block, port, block.links[port])
        while link and link.node in graph.subgraphs and not ends(link):
            link = graph.across_border(link)
        if not link or ends(link) or not link.node:
            continue
        if link.node.endswith("/"):
            pending.append((graph.subgraphs[link.node[:-1]], link.port))
        else:
            node = graph.nodes[link.node]
            pending += [(node, name) for name in handed_on(node, link.port)]


def handed_on(node: PlacedNode, output: str) -> list[str]:
    """The inputs that an output is made from: those of a like type, or else all that it needs."""
    kind = node.spec.outputs[output].kind
    family = next((family for family in _FAMILIES if issubclass(kind, family)), kind)
    ports = [node.inputs[name] for name in ports_of(node)]
    # An optional input only aids a node, as the regions do in which a detector searches.
    ports = [port for port in ports if not port.optional] or ports
    ports = [port for port in ports if issubclass(port.kind, family)] or ports
    # Tracks take on what their detections are, but detections nothing from tracks that guide them.
    return [port.name for port in [p for p in ports if p.kind is kind is Detections] or ports]


def given_at(graph: Graph, link: Link, quality: str) -> Gives | None:
    """What the node at which a link ends says about a quality."""
    if link.node not in graph.nodes:
        return None
    node = graph.nodes[link.node]
    values = _values(graph, node)
    said = reversed(node.spec.outputs[link.port].gives)
    return next((g for g in said if quality in g.qualities and holds(g, values)), None)


def needs_of(graph: Graph, node: PlacedNode, port: str) -> list[Needs]:
    declared = node.inputs[port].needs
    return [need for need in declared if holds(need, _values(graph, node))]


def _values(graph: Graph, node: PlacedNode) -> dict[str, Any]:
    connected = graph.sources(node)
    return {name: name in connected for name in node.inputs} | node.params
