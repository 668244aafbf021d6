"""The node types and graphs that can go into a graph, and where they fit."""

from typing import Any

from ..graph import Graph, Link
from ..graph.kinds import Kind, feeds, installed_kinds, kinds_of_classes, ports_at
from ..node import Node
from ..node.registry import nodes_in
from ..node.user_files import import_file


def plain_kind(kind: Kind) -> dict[str, Any]:
    sides = (", ".join(p.declaration for p in s.values()) for s in (kind.inputs, kind.outputs))
    return {"type": kind.name, "summary": kind.summary, "ports": " → ".join(sides)}


def own_classes(graph: Graph) -> dict[str, type[Node]]:
    files = (path for path in graph.files if path.suffix == ".py")
    return {name: cls for path in files for name, cls in nodes_in(import_file(path)).items()}


def kinds_for(graph: Graph | None) -> dict[str, Kind]:
    own = kinds_of_classes(own_classes(graph)) if graph else ()
    return {kind.name: kind for kind in (*own, *installed_kinds())}


def wiring_in_place_of(graph: Graph, name: str, kind: Kind) -> dict[str, str] | None:
    """Its inputs, if it can stand where that node stands."""
    block = graph.nodes.get(name) or graph.subgraphs[name]
    readers = (*graph.nodes.values(), *graph.subgraphs.values())
    links = [*graph.outputs.values(), *(link for other in readers for link in other.links.values())]
    used = {link.port: link for link in links if link.node == name}
    old = graph.output_names(name)
    if not used and old:
        used = {port: Link(name, port) for port in old[:1]}
    if bool(old) != bool(kind.outputs):
        return None
    for output, given in ports_at(graph, used).items():
        unnamed = (
            _unnamed(list(kind.outputs), kind.is_graph)
            if output == _unnamed(old, name in graph.subgraphs)
            else None
        )
        new = kind.outputs.get(unnamed or output)
        if new is None or not feeds(new, given):
            return None
    sources, wiring = ports_at(graph, block.links), {}
    for port in kind.inputs.values():
        fitting = [own for own, source in sources.items() if feeds(source, port)]
        free = [own for own in fitting if own not in kind.inputs and not port.optional]
        if chosen := [port.name] * (port.name in fitting) + free:
            wiring[port.name] = str(block.links[chosen[0]])
        elif not port.optional:
            # A tracker that looks at the picture can replace one that does not.
            inputs = [n for n, given in graph.inputs.items() if feeds(given, port)]
            if not inputs:
                return None
            wiring[port.name] = inputs[0]
    return wiring


def _unnamed(ports: list[str], is_graph: bool) -> str | None:
    """The port that a reference to the bare node means."""
    return (
        "out" if "out" in ports else ports[0] if len(ports) == 1 or (is_graph and ports) else None
    )


def guessed_wiring(graph: Graph, kind: Kind) -> dict[str, str]:
    """Each required input, from the last port in the file that fits."""
    blocks = sorted((*graph.nodes.values(), *graph.subgraphs.values()), key=lambda b: b.place.line)
    links = [Link("", name) for name in graph.inputs]
    for block in (block for block in blocks if "/" not in block.name):
        links += [Link(block.name, port) for port in graph.output_names(block.name)]
    ports = ports_at(graph, {reference(graph, link): link for link in links})
    required = [p for p in kind.inputs.values() if not p.optional] or [*kind.inputs.values()][:1]
    return {port.name: name for port in required for name in ports if feeds(ports[name], port)}


def reference(graph: Graph, link: Link) -> str:
    is_plain = link.node and not link.delay and len(graph.output_names(link.node)) == 1
    return link.node if is_plain else str(link)
