"""Checks on the wired graph: port types, loops and extra columns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from types import NoneType
from typing import Any

import networkx as nx

from ..errors import Problem, log, suggest
from ..messages import Image, Mask
from ..messages.raster import Raster
from ..node.ports import Port
from ..node.registry import installed_specs
from ..node.spec import NodeSpec
from ..node.types import alternatives, fits, type_name
from .array_ports import type_array_ports
from .blame import is_users
from .catalog import installed_graphs
from .columns import missing_columns
from .controls import cannot_be_skipped
from .faults import BadInput
from .model import Block, Graph, Link, PlacedNode
from .roles import DETECTOR, TRACKER
from .slots import misfits


def check_graph(graph: Graph, problems: list[Problem]) -> None:
    type_array_ports(graph)
    # What is wired to the wrong type for a role is wrong too, and need not be said.
    if wrong_types := list(misfits(graph)):
        problems[:] = [p for p in problems if not isinstance(p, BadInput)] + wrong_types
        return
    for block in graph.blocks.values():
        for name, link in block.links.items():
            if message := _type_mismatch(graph, block, block.inputs[name], link):
                problems.append(
                    BadInput(link.place, message, block.name, name, _others(graph, link))
                )
    problems += _loops_without_previous(graph)
    problems += _holding_inside_loops(graph)
    problems += _border_circles(graph)
    problems += cannot_be_skipped(graph)
    # A node that could not be placed may be the one that writes a column.
    if all(_fully_wired(node) for node in graph.nodes.values()):
        problems += missing_columns(graph)


def warn_of_unused(graph: Graph, taps: Iterable[str] = ()) -> None:
    """Warn of nodes that nothing reads. A misspelt name in a variant adds such a node."""
    needed = graph.needed([*graph.outputs.values(), *map(graph.tap, taps)])
    used = {block.name: block for name in needed for block in graph.with_outer(name)}
    rivals = {block.name for _, _, added in _rivals(graph) for block in added}
    for block in graph.blocks.values():
        # A subgraph of the user's may well have nodes that this use of it does not need.
        outer = graph.subgraphs.get(block.name.rpartition("/")[0])
        is_added = is_users(block.place) and (not outer or outer.type_name in installed_graphs())
        if is_added and block.name not in used:
            inherited = [n for n, other in used.items() if other.place.origin != block.place.origin]
            hint = suggest(block.name, inherited)
            fix = hint if hint.startswith("Did") else _how_to_use(graph, block)
            fix = _how_to_swap(block) if block.name in rivals else fix
            log.warning(
                "%s: nothing uses '%s', so it does not run. %s", block.place, block.name, fix
            )


def bypassed_trackers(graph: Graph) -> Iterator[Problem]:
    """Warn where a node was added to replace the tracker, which still runs beside it."""
    for detector, tracker, added in _rivals(graph):
        running, shown = (
            {
                outer.name
                for name in graph.needed(graph.outputs.values(), cut)
                for outer in graph.with_outer(name)
            }
            for cut in ((), [node.name for node in graph.nodes_in(detector.name)])
        )
        for block in added:
            if block.name in shown and tracker.name in running - shown:
                yield Problem(
                    block.place,
                    f"{block} gives the tracks, but {tracker} runs on. It reaches no output, and "
                    f"only steers the detector. {_how_to_swap(block)}",
                )


def _rivals(graph: Graph) -> Iterator[tuple[Block, Block, list[Block]]]:
    """Each detector and its tracker, with the further trackers that the user put beside them."""
    scopes = defaultdict(list)
    for name, block in graph.blocks.items():
        scopes[name.rpartition("/")[0]].append(block)
    for blocks in scopes.values():
        roles = {block.slot.name: block for block in blocks if block.slot}
        added = [
            block
            for block in blocks
            if is_users(block.place) and not block.slot and "detections" in block.inputs
            if (link := _main_output(graph, block))
            and TRACKER.fits(block.inputs, graph.port_at(link))
        ]
        if added and {DETECTOR.name, TRACKER.name} <= roles.keys():
            yield roles[DETECTOR.name], roles[TRACKER.name], added


def _how_to_swap(block: Block) -> str:
    return (
        f"To swap the tracker, write `tracker: {block.type_name}` under `params`, "
        f"and remove node '{block.name}'."
    )


def _main_output(graph: Graph, block: Block) -> Link | None:
    ports = graph.output_names(block.name)
    return graph.trace(Link(block.name, ports[0])) if ports else None


def _how_to_use(graph: Graph, block: Block) -> str:
    link = _main_output(graph, block)
    nodes = graph.nodes.values()
    asking = [node.name for node in nodes if node.each and node.each.columns and node is not block]
    if block.has_each and asking:
        return f"To have its column too, write `of: {block.name}` in the `each` of '{asking[-1]}'."
    for name, output in graph.outputs.items():
        traced = graph.trace(output)
        if link and traced and graph.port_at(link).kind is graph.port_at(traced).kind:
            source = link if block.name in graph.nodes else block.name
            return f"To make it the result, add `outputs: {{{name}: {source}}}`."
    return "Wire it to a node or to `outputs`."


def _fully_wired(node: PlacedNode) -> bool:
    return all(port.optional or name in node.links for name, port in node.inputs.items())


def _type_mismatch(graph: Graph, block: Block, port: Port, link: Link) -> str | None:
    who = f"input '{port.name}' of node '{block.name}'"
    traced = graph.trace(link)
    if link.node.endswith("/"):
        source = graph.subgraphs[link.node[:-1]].inputs[link.port]
    elif traced:
        source = graph.port_at(traced)
    else:
        return None
    absent = traced is None or graph.port_at(traced).optional
    takes_none = port.optional or port.list_name
    if source.optional and absent and not takes_none:
        return (
            f"{who} needs a value, but '{link.port}' is an optional input. "
            "Make that input required, or give the node's argument a default of None."
        )
    given = [kind for kind in alternatives(source.type) if not (takes_none and kind is NoneType)]
    if all(fits(kind, port.type) for kind in given):
        return None
    if source.is_array and issubclass(source.kind, Raster) and port.kind in (Image, Mask):
        return (
            f"{who} takes {port.kind.__name__}, but another node reads the array of '{link}' as "
            f"{source.kind.__name__}. Give each an output of its own."
        )
    wanted = type_name(port.type).removesuffix(" | None")
    mismatch = f"{who} takes {wanted}, but '{link}' gives {type_name(source.type)}."
    converters = [
        n for n, spec in installed_specs().items() if _converts(spec, source.type, port.type)
    ]
    if converters:
        return f"{mismatch} Convert it with {' or '.join(converters)}."
    return f"{mismatch} Connect a node that gives {wanted}."


def _others(graph: Graph, link: Link) -> tuple[Link, ...]:
    """The link, and those to the other outputs of its node."""
    is_block = link.node in graph.nodes or link.node in graph.subgraphs
    ports = graph.output_names(link.node) if is_block else []
    return (link, *(Link(link.node, port, link.delay) for port in ports if port != link.port))


def _converts(spec: NodeSpec, given: Any, wanted: Any) -> bool:
    return any(fits(given, port.type) for port in spec.lone_inputs) and any(
        fits(port.type, wanted) for port in spec.outputs.values()
    )


def _loops(edges: "nx.DiGraph[str]") -> Iterator[set[str]]:
    for members in nx.strongly_connected_components(edges):
        if len(members) > 1 or any(edges.has_edge(name, name) for name in members):
            yield members


def _shortest_cycle(edges: "nx.DiGraph[str]", start: str) -> list[str]:
    paths = nx.single_source_shortest_path(edges, start)
    return [*min((paths[n] for n in edges.predecessors(start) if n in paths), key=len), start]


def _loops_without_previous(graph: Graph) -> Iterator[Problem]:
    edges = graph.dependencies(with_previous=False)
    for members in _loops(edges):
        nodes = [node for name, node in graph.nodes.items() if name in members]
        first = min(nodes, key=lambda n: not any(is_users(link.place) for link in n.links.values()))
        loop = _shortest_cycle(edges, first.name)
        closing = next(
            first.links[port]
            for port, link in graph.sources(first).items()
            if link.node == loop[-2] and not link.delay
        )
        yield Problem(
            closing.place,
            f"a loop with no previous(): {' -> '.join(loop)}. "
            f"Let one of its inputs read the last frame's value, as in previous({loop[-2]}).",
        )


def _holding_inside_loops(graph: Graph) -> Iterator[Problem]:
    edges = graph.dependencies(with_previous=True)
    for members in _loops(edges):
        for name in members:
            if graph.nodes[name].spec.holds_back:
                yield Problem(
                    graph.nodes[name].place,
                    f"node '{name}' holds results back, so it cannot be inside a loop: "
                    f"{' -> '.join(_shortest_cycle(edges, name))}. Move it after the loop.",
                )


def _border_circles(graph: Graph) -> Iterator[Problem]:
    """Subgraphs that hand an input straight on can be wired into a loop that has no node."""
    for subgraph in graph.subgraphs.values():
        for port, start in subgraph.links.items():
            link: Link | None = start
            visited = set()
            while link and link.node and link.node not in graph.nodes and link not in visited:
                visited.add(link)
                link = graph.across_border(link)
            if link in visited:
                message = f"input '{port}' of '{subgraph.name}' is fed only by itself."
                yield Problem(start.place, f"{message} Connect it to a node or a graph input.")
