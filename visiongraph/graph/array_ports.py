"""Decides from the wiring which ports of the type `np.ndarray` carry pictures."""

from dataclasses import replace

import numpy as np

from ..messages import Image, Mask, Table
from ..messages.raster import Raster
from ..node.arrays import Pixels, carrying, taking
from ..node.ports import Port
from .model import VIDEO_OUTPUT, Graph, Link, PlacedNode


def type_array_ports(graph: Graph) -> None:
    """Give each such port the picture's type, which all else then sees. Other arrays stay."""
    if not any(_is_array(p) for node in graph.nodes.values() for p in _ports(node)):
        return
    for link, kind in _wanted_pictures(graph).items():
        _retype_output(graph, link, kind)
    for node in graph.nodes.values():
        _trace_back(graph, node)
    for node in graph.nodes.values():
        given = {
            name: graph.port_at(link).kind
            for name, link in graph.sources(node).items()
            if _is_array(node.inputs[name]) and _is_made_of_picture(graph, link)
        }
        if given:
            node.spec = taking(node.spec, given)
            node.inputs = node.inputs | node.spec.inputs


def _is_array(port: Port) -> bool:
    return port.kind is np.ndarray


def _is_made_of_picture(graph: Graph, link: Link) -> bool:
    port = graph.port_at(link)
    if link.node and _is_array(port):
        return _way_to_picture(graph, graph.nodes[link.node], set(), any_port=False) is not None
    return issubclass(port.kind, Raster)


def _ports(node: PlacedNode) -> list[Port]:
    return [*node.spec.arguments, *node.spec.outputs.values()]


def _wanted_pictures(graph: Graph) -> dict[Link, type]:
    """The nodes' arrays that are read as an image or a mask. A mask makes a video too."""
    readers = [
        (link, kind)
        for block in graph.blocks.values()
        for name, link in block.links.items()
        for kind in block.inputs[name].accepted
        if kind in (Image, Mask) and np.ndarray not in block.inputs[name].accepted
    ]
    wanted: dict[Link, type] = {}
    for link, kind in [*readers, (graph.outputs.get(VIDEO_OUTPUT), Image)]:
        if (traced := graph.trace(link)) and traced.node and _is_array(graph.port_at(traced)):
            wanted.setdefault(Link(traced.node, traced.port), kind)
    return wanted


def _retype_output(graph: Graph, link: Link, kind: type) -> None:
    node = graph.nodes[link.node]
    outputs = node.spec.outputs | {link.port: carrying(graph.port_at(link), kind)}
    node.spec = replace(node.spec, outputs=outputs)


def _trace_back(graph: Graph, node: PlacedNode) -> None:
    """Let the arrays between a picture and a node that gives a picture or boxes keep its view."""
    outputs = node.spec.outputs.values()
    if any(issubclass(port.kind, (Table, Image, Mask)) for port in outputs):
        gives_picture = any(port.is_array for port in outputs)
        # Where a node that knows the scale makes an array, the boxes made of that need no help.
        for link in _way_to_picture(graph, node, set(), any_port=gives_picture) or ():
            _retype_output(graph, link, Pixels)


def _way_to_picture(
    graph: Graph, node: PlacedNode, visited: set[str], *, any_port: bool
) -> list[Link] | None:
    """The outputs of arrays by which a picture reaches a node, or None if none does."""
    visited.add(node.name)
    sources = graph.sources(node)
    for name, link in sources.items():
        is_placed = issubclass(graph.port_at(link).kind, Raster)
        if is_placed and (any_port or node.inputs[name].is_array or _is_array(node.inputs[name])):
            return []
    for name, link in sources.items():
        is_plain = _is_array(graph.port_at(link)) and _is_array(node.inputs[name])
        if link.node and link.node not in visited and is_plain:
            way = _way_to_picture(graph, graph.nodes[link.node], visited, any_port=any_port)
            if way is not None:
                return [*way, link]
    return None
