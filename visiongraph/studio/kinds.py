"""The node types and graphs that can go into a graph, and where they fit."""

from contextlib import suppress
from typing import Any

from ..graph import Graph, Link
from ..graph.each import is_found
from ..graph.kinds import Kind, feeds, installed_kinds, kinds_of_classes, ports_at
from ..graph.model import CROPS, OF
from ..graph.roles import TRACKER
from ..messages import Image, Tracks
from ..node import Node
from ..node.ports import Port, main_ports
from ..node.registry import nodes_in
from ..node.user_files import import_file
from .parameters import type_keys


def plain_kind(kind: Kind) -> dict[str, Any]:
    sides = (", ".join(p.declaration for p in s.values()) for s in (kind.inputs, kind.outputs))
    return {"type": kind.name, "summary": kind.summary, "ports": " → ".join(sides)}


def imported_classes(graph: Graph) -> dict[str, type[Node]]:
    classes: dict[str, type[Node]] = {}
    for path in (path for path in graph.files if path.suffix == ".py"):
        # It may have been broken since, which the next check reports.
        with suppress(Exception):
            classes |= nodes_in(import_file(path))
    return classes


def kinds_for(graph: Graph | None) -> dict[str, Kind]:
    imported = kinds_of_classes(imported_classes(graph)) if graph else ()
    return {kind.name: kind for kind in (*imported, *installed_kinds())}


def wiring_in_place_of(graph: Graph, name: str, kind: Kind) -> dict[str, Link] | None:
    """Return the wiring with which `kind` can replace that node, or None if it cannot."""
    block = graph.block(name)
    links = [
        *graph.outputs.values(),
        *(link for other in graph.blocks.values() for link in other.links.values()),
        *(link for part in graph.subgraphs.values() for link in part.outputs.values() if link),
    ]
    each = graph.nodes[name].each if name in graph.nodes else None
    used = {k.port: k for k in links if k.node == name and not (each and k.port == CROPS)}
    old = graph.output_names(name)
    if not used and old:
        used = {port: Link(name, port) for port in old[:1]}
    if bool(old) != bool(kind.outputs):
        return None
    for output, given in ports_at(graph, used).items():
        is_default = output == _default_output(old, name in graph.subgraphs or bool(each))
        default = (
            _default_output(list(kind.outputs), kind.is_graph or bool(each)) if is_default else None
        )
        new = kind.outputs.get(default or output)
        if not (new and (_are_alike(new, each.ports[output]) if each else feeds(new, given))):
            return None
    own = {port: link for port, link in block.links.items() if not (each and port == OF)}
    sources, wiring = ports_at(graph, own), {}
    for port in kind.inputs.values():
        fitting = [old_port for old_port, source in sources.items() if feeds(source, port)]
        free = [n for n in fitting if n not in kind.inputs and not port.optional]
        if chosen := [port.name] * (port.name in fitting) + free:
            wiring[port.name] = block.links[chosen[0]]
        elif not port.optional:
            # A tracker that reads the picture can replace one that does not.
            inputs = [n for n, given in graph.inputs.items() if feeds(given, port)]
            if not inputs:
                return None
            wiring[port.name] = Link("", inputs[0])
    return None if each and all(kind.inputs[p].kind is not Image for p in wiring) else wiring


def _are_alike(*ports: Port) -> bool:
    """Whether `each` makes the same of these outputs: a column, detections, tracks or a picture."""
    return len({(is_found(port), port.kind is Tracks, port.kind is Image) for port in ports}) == 1


def _default_output(ports: list[str], is_graph: bool) -> str | None:
    """The port that a reference to the bare node means."""
    if "out" in ports:
        return "out"
    return ports[0] if len(ports) == 1 or (is_graph and ports) else None


def can_replace(graph: Graph, name: str, kind: Kind) -> bool:
    return is_for_parameter(graph, name, kind) or wiring_in_place_of(graph, name, kind) is not None


def is_for_parameter(graph: Graph, name: str, kind: Kind) -> bool:
    """Whether a parameter chooses that node's type, and may name this one."""
    role = (block := graph.block(name)).slot
    if role is None or type_keys(graph, block) is None:
        return False
    # A whole graph, such as `motion`, may stand in for the detector too.
    is_whole = role is TRACKER and role.fits(kind.inputs, next(iter(kind.outputs.values()), None))
    return kind.fits(role) or (is_whole and kind.is_graph)


def replacements(graph: Graph, name: str) -> list[Kind]:
    """List the types that can replace a node: its role first, then its family, then parts."""
    if (block := graph.blocks.get(name)) is None:
        return []
    kinds = (kind for kind in kinds_for(graph).values() if kind.name != block.type_name)
    family = block.type_name.rpartition("-")[2].partition(".")[0]

    def rank(kind: Kind) -> tuple[bool, ...]:
        has_role = block.slot is not None and kind.fits(block.slot)
        return not has_role, family not in kind.name, "/" not in kind.name

    return sorted((kind for kind in kinds if can_replace(graph, name, kind)), key=rank)


def way_through(
    graph: Graph, kind: Kind, link: Link, node: str, port: str
) -> tuple[str, str] | None:
    """Return the input and output by which `kind` can be inserted into the wire to this port."""
    if (traced := graph.trace(link)) is None:
        return None
    given = graph.port_at(traced)
    wanted = graph.block(node).inputs[port] if node else given
    into = [p.name for p in main_ports(kind.inputs.values()) if feeds(given, p)]
    out = [name for name, p in kind.outputs.items() if feeds(p, wanted)]
    return (into[0], out[0]) if into and out else None
