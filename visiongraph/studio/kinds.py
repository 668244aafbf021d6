"""The node types and graphs that can go into a graph, and where they fit."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..errors import ContractError, InputError
from ..graph import Graph, Link, build_graph
from ..graph.catalog import installed_graphs
from ..node import Node
from ..node.ports import Port
from ..node.registry import installed_nodes, nodes_in
from ..node.spec import spec_of
from ..node.types import fits, main_class
from ..node.user_files import import_file


@dataclass(frozen=True)
class Kind:
    name: str
    summary: str
    inputs: dict[str, Port]
    outputs: dict[str, Port]
    params: tuple[str, ...]

    def plain(self) -> dict[str, Any]:
        sides = (", ".join(p.declaration for p in s.values()) for s in (self.inputs, self.outputs))
        return {"type": self.name, "summary": self.summary, "ports": " → ".join(sides)}


def own_classes(graph: Graph) -> dict[str, type[Node]]:
    files = (path for path in graph.files if path.suffix == ".py")
    return {name: cls for path in files for name, cls in nodes_in(import_file(path)).items()}


def kinds_for(graph: Graph | None) -> dict[str, Kind]:
    own = _of_classes(own_classes(graph)) if graph else ()
    return {kind.name: kind for kind in (*own, *_installed())}


@cache
def _installed() -> list[Kind]:
    kinds = list(_of_classes(installed_nodes()))
    for name in installed_graphs():
        with suppress(InputError):
            graph = build_graph(name)
            outputs = _ports_at(graph, graph.outputs)
            kinds.append(Kind(name, graph.description, graph.inputs, outputs, tuple(graph.params)))
    return kinds


def _of_classes(classes: Mapping[str, type[Node]]) -> Iterator[Kind]:
    for name, cls in classes.items():
        with suppress(ContractError):
            spec = spec_of(cls)
            yield Kind(name, spec.summary, spec.inputs, spec.outputs, tuple(spec.params))


def _ports_at(graph: Graph, links: Mapping[str, Link | None]) -> dict[str, Port]:
    traced = {name: graph.trace(link) for name, link in links.items()}
    return {name: graph.port_at(link) for name, link in traced.items() if link}


def _feeds(given: Port, wanted: Port) -> bool:
    return fits(main_class(given.type), wanted.type)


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
    for output, given in _ports_at(graph, used).items():
        unnamed = _unnamed(list(kind.outputs)) if output == _unnamed(old) else None
        new = kind.outputs.get(unnamed or output)
        if new is None or not _feeds(new, given):
            return None
    sources, wiring = _ports_at(graph, block.links), {}
    for port in kind.inputs.values():
        fitting = [own for own, source in sources.items() if _feeds(source, port)]
        free = [own for own in fitting if own not in kind.inputs and not port.optional]
        if chosen := [port.name] * (port.name in fitting) + free:
            wiring[port.name] = str(block.links[chosen[0]])
        elif not port.optional:
            # A tracker that looks at the picture can replace one that does not.
            inputs = [n for n, given in graph.inputs.items() if _feeds(given, port)]
            if not inputs:
                return None
            wiring[port.name] = inputs[0]
    return wiring


def _unnamed(ports: list[str]) -> str | None:
    """The port that a reference to the bare node means."""
    return "out" if "out" in ports else ports[0] if len(ports) == 1 else None


def guessed_wiring(graph: Graph, kind: Kind) -> dict[str, str]:
    """Each required input, from the last port in the file that fits."""
    blocks = sorted((*graph.nodes.values(), *graph.subgraphs.values()), key=lambda b: b.place.line)
    links = [Link("", name) for name in graph.inputs]
    for block in (block for block in blocks if "/" not in block.name):
        links += [Link(block.name, port) for port in graph.output_names(block.name)]
    ports = _ports_at(graph, {reference(graph, link): link for link in links})
    required = [p for p in kind.inputs.values() if not p.optional] or [*kind.inputs.values()][:1]
    return {port.name: name for port in required for name in ports if _feeds(ports[name], port)}


def reference(graph: Graph, link: Link) -> str:
    is_plain = link.node and not link.delay and len(graph.output_names(link.node)) == 1
    return link.node if is_plain else str(link)
