"""Finds the valid wires: those that fit by type and by needs, and make no loop that cannot run."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import networkx as nx

from ..graph import Graph, Link
from ..graph.columns import missing_columns
from ..graph.controls import ports_of
from ..graph.doubts import unmet_needs
from ..graph.kinds import feeds
from ..graph.model import Block


def sources_in(graph: Graph, reader: str = "") -> list[Link]:
    """List the sources in the top graph and in the reader's part, in topological order."""
    order = nx.condensation(graph.dependencies(with_previous=False))
    inner = (sorted(order.nodes[group]["members"]) for group in nx.topological_sort(order))
    last = {name: n for n, names in enumerate(inner) for name in names}
    links = []
    for outer in dict.fromkeys(["", reader.rpartition("/")[0]]):
        inputs = ports_of(graph.block(outer)) if outer else graph.inputs
        names = [name for name in graph.blocks if name.rpartition("/")[0] == outer]
        names.sort(key=lambda name: max((last[n.name] for n in graph.nodes_in(name)), default=0))
        links += [Link(outer and f"{outer}/", name) for name in inputs]
        links += [Link(name, port) for name in names for port in graph.output_names(name)]
    return links


def wire_for(graph: Graph, source: Link, node: str, port: str) -> Link | None:
    """The source, or its `previous()` where only that will do. Node "" reads the outputs."""
    traced = graph.trace(source)
    if traced is None:
        return None
    if not node:
        old = graph.trace(graph.outputs.get(port))
        return source if not old or feeds(graph.port_at(traced), graph.port_at(old)) else None
    block = graph.block(node)
    if not feeds(graph.port_at(traced), block.inputs[port]):
        return None
    with _wired(block, port, None):
        already_unmet = _unmet(graph, node)
    for link in source, replace(source, delay=source.delay or 1):
        with _wired(block, port, link):
            is_valid = _can_run(graph) and _unmet(graph, node) <= already_unmet
            if is_valid and not _lacks_column(graph, node, port):
                return link
    return None


@contextmanager
def _wired(block: Block, port: str, link: Link | None) -> Iterator[None]:
    links = block.links
    block.links = {p: source for p, source in (links | {port: link}).items() if source}
    try:
        yield
    finally:
        block.links = links


def _unmet(graph: Graph, block: str) -> set[tuple[str, str, str]]:
    """Return a block's unmet needs, except those for inputs that can be wired later."""
    faults = (fault for node in graph.nodes_in(block) for fault in unmet_needs(graph, node))
    return {(f.block, f.port, f.need.words) for f in faults if f.need and f.need.qualities}


def _can_run(graph: Graph) -> bool:
    loops = nx.strongly_connected_components(graph.dependencies(with_previous=True))
    in_loops = (graph.nodes[name] for loop in loops if len(loop) > 1 for name in loop)
    holds_back = any(node.spec.holds_back for node in in_loops)
    return not holds_back and nx.is_directed_acyclic_graph(graph.dependencies(with_previous=False))


def _lacks_column(graph: Graph, node: str, port: str) -> bool:
    if not graph.block(node).inputs[port].columns:
        return False
    return any((fault.block, fault.port) == (node, port) for fault in missing_columns(graph))
