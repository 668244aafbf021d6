"""From a graph's name to the checked graph, or to its mistakes and the lines that mend them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import GraphError, Problem
from ..node import Node
from .access import ON_DISK, Access
from .build import assemble
from .catalog import find_graph
from .checks import check_graph
from .doubts import find_doubts, one_for_each_cause
from .file import STRICT_VERSION
from .mend import find_mend
from .model import Graph


def build_graph(
    name: str | Path, settings: Mapping[str, Any] | None = None, nodes: Iterable[type[Node]] = ()
) -> Graph:
    """Load and check a graph. `settings` holds graph parameters and `node.parameter`s."""
    return build_file(find_graph(name), settings, nodes, mend=True)


def build_file(
    path: Path,
    settings: Mapping[str, Any] | None = None,
    nodes: Iterable[type[Node]] = (),
    access: Access = ON_DISK,
    *,
    mend: bool = False,
) -> Graph:
    """`mend` also seeks the lines that would mend it, which takes a moment."""
    classes = tuple(nodes)

    def build(path: Path, access: Access) -> tuple[Graph, Sequence[Problem]]:
        graph, problems = assemble(path, settings or {}, classes, access)
        check_graph(graph, problems)
        if problems:
            return graph, problems
        doubts = find_doubts(graph)
        graph.doubts = [*one_for_each_cause(doubts)]
        graph.cannot_work = any(doubt.is_strict for doubt in doubts)
        return graph, doubts

    graph, found = build(path, access)
    graph.mend = find_mend(build, path, access, graph, found) if found and mend else ""
    if found and not graph.doubts:
        raise GraphError(found, graph.mend)
    # An older file may have passed before nodes declared their needs, and must go on loading.
    if graph.cannot_work and graph.version >= STRICT_VERSION:
        raise GraphError(graph.doubts, graph.mend)
    return graph
