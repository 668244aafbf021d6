"""Checks on the wired graph: port types, loops and extra columns."""

from collections.abc import Iterable, Iterator
from types import NoneType
from typing import Any

import networkx as nx

from ..errors import Problem, log, suggest
from ..node.ports import Port
from ..node.registry import installed_specs
from ..node.spec import NodeSpec
from ..node.types import alternatives, fits, type_name
from .catalog import is_installed
from .columns import missing_columns
from .controls import cannot_be_skipped
from .faults import BadInput
from .model import Block, Graph, Link, PlacedNode
from .slots import misfits


def check_graph(graph: Graph, problems: list[Problem]) -> None:
    # What is wired to the wrong type for a role is wrong too, and need not be said.
    if wrong_types := list(misfits(graph)):
        problems[:] = [p for p in problems if not isinstance(p, BadInput)] + wrong_types
        return
    for block in [*graph.nodes.values(), *graph.subgraphs.values()]:
        for name, link in block.links.items():
            if message := _misfit(graph, block, block.inputs[name], link):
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
    """In a variant, a misspelt name adds a node where it was meant to change one."""
    needed = graph.needed([*graph.outputs.values(), *map(graph.tap, taps)])
    used = {name.partition("/")[0] for name in needed}
    for block in (*graph.nodes.values(), *graph.subgraphs.values()):
        if (
            "/" not in block.name
            and block.name not in used
            and not is_installed(block.place.origin)
        ):
            inherited = [
                name for name in used if graph.block(name).place.origin != block.place.origin
            ]
            hint = suggest(block.name, inherited)
            fix = hint if hint.startswith("Did") else _how_to_use(graph, block)
            log.warning(
                "%s: nothing uses '%s', so it does not run. %s", block.place, block.name, fix
            )


def _how_to_use(graph: Graph, block: Block) -> str:
    link = graph.trace(Link(block.name, next(iter(graph.output_names(block.name)), "")))
    for name, output in graph.outputs.items():
        traced = graph.trace(output)
        if link and traced and graph.port_at(link).kind is graph.port_at(traced).kind:
            source = link if block.name in graph.nodes else block.name
            return f"To make it the result, add `outputs: {{{name}: {source}}}`."
    return "Wire it to a node or to `outputs`."


def _fully_wired(node: PlacedNode) -> bool:
    return all(port.optional or name in node.links for name, port in node.inputs.items())


def _misfit(graph: Graph, block: Block, port: Port, link: Link) -> str | None:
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
    mismatch = f"{who} takes {type_name(port.type)}, but '{link}' gives {type_name(source.type)}."
    converters = [
        n for n, spec in installed_specs().items() if _converts(spec, source.type, port.type)
    ]
    if converters:
        return f"{mismatch} Convert it with {' or '.join(converters)}."
    return f"{mismatch} Connect a node that gives {type_name(port.type)}."


def _others(graph: Graph, link: Link) -> tuple[Link, ...]:
    """The link, and those to the other outputs of its node."""
    is_block = link.node in graph.nodes or link.node in graph.subgraphs
    ports = graph.output_names(link.node) if is_block else []
    return (link, *(Link(link.node, port, link.delay) for port in ports if port != link.port))


def _converts(spec: NodeSpec, given: Any, wanted: Any) -> bool:
    required = spec.main_inputs
    return (
        len(required) == 1
        and fits(given, required[0].type)
        and any(fits(port.type, wanted) for port in spec.outputs.values())
    )


def _loops(edges: "nx.DiGraph[str]") -> Iterator[set[str]]:
    for members in nx.strongly_connected_components(edges):
        if len(members) > 1 or any(edges.has_edge(name, name) for name in members):
            yield members


def _way_round(edges: "nx.DiGraph[str]", start: str) -> list[str]:
    """The shortest loop from a node back to itself."""
    paths = nx.single_source_shortest_path(edges, start)
    return [*min((paths[n] for n in edges.predecessors(start) if n in paths), key=len), start]


def _loops_without_previous(graph: Graph) -> Iterator[Problem]:
    edges = graph.dependencies(with_previous=False)
    for members in _loops(edges):
        first = next(node for name, node in graph.nodes.items() if name in members)
        loop = _way_round(edges, first.name)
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
                    f"{' -> '.join(_way_round(edges, name))}. Move it after the loop.",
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
