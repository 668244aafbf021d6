"""From a graph's name to the checked graph, or to its mistakes and the lines that mend them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import GraphError, InputError, Problem
from .access import ON_DISK, Access
from .blame import at_users_change
from .build import assemble
from .catalog import find_graph
from .checks import bypassed_trackers, check_graph
from .doubts import find_doubts, one_for_each_cause
from .mend import Draft, find_mend
from .model import Graph, PlacedNode
from .moved import why_gone


def build_graph(
    name: str | Path,
    settings: Mapping[str, Any] | None = None,
    classes: Mapping[str, type] | None = None,
    *,
    to_run: bool = True,
) -> Graph:
    """Load and check a graph. `settings` holds graph parameters and `node.parameter`s.

    One that cannot work is refused, unless it is only to be looked at.
    """
    if message := why_gone(name):
        raise InputError(message)
    path = find_graph(name)
    return build_file(path, settings, classes, advise=lambda draft: draft.advice, to_run=to_run)


def examine(
    path: Path,
    access: Access,
    settings: Mapping[str, Any] | None = None,
    classes: Mapping[str, type] | None = None,
) -> tuple[Graph, Sequence[Problem]]:
    """The graph as far as it can be built, with its mistakes, or else its doubts."""
    graph, problems = assemble(path, settings or {}, classes or {}, access)
    # Until `each` has found its objects, its block gives what it gives for one crop.
    if all(isinstance(b, PlacedNode) and b.each for b in graph.blocks.values() if b.has_each):
        check_graph(graph, problems)
    problems += _faults_on_crops(graph)
    if problems:
        return graph, [at_users_change(graph, problem) for problem in problems]
    doubts = find_doubts(graph)
    placed = (at_users_change(graph, doubt) for doubt in one_for_each_cause(doubts))
    graph.doubts = [
        *graph.migration_notes,
        *graph.idle_settings,
        *placed,
        *bypassed_trackers(graph),
    ]
    graph.cannot_work = bool(graph.idle_settings) or any(doubt.is_strict for doubt in doubts)
    return graph, [*graph.idle_settings, *doubts]


def _faults_on_crops(graph: Graph) -> list[Problem]:
    """What is wrong inside the bodies of `each`. No mend is sought for it."""
    found: list[Problem] = []
    for body in (node.each.body for node in graph.nodes.values() if node.each):
        check_graph(body, found)
        found += [] if found else [doubt for doubt in find_doubts(body) if doubt.is_strict]
        found += _faults_on_crops(body)
    return [Problem(problem.place, problem.message) for problem in found]


def build_file(
    path: Path,
    settings: Mapping[str, Any] | None = None,
    classes: Mapping[str, type] | None = None,
    access: Access = ON_DISK,
    *,
    advise: Callable[[Draft], str] | None = None,
    to_run: bool = True,
) -> Graph:
    """Load and check a file. With `advise`, search for a mend and put it into words."""
    build = partial(examine, settings=settings, classes=classes)
    graph, found = build(path, access)
    if found and advise and (draft := find_mend(build, path, access, graph, found)):
        graph.mend = advise(draft)
    if found and not graph.doubts:
        raise GraphError(found, graph.mend)
    if graph.cannot_work and to_run:
        raise GraphError(graph.doubts, graph.mend)
    return graph
