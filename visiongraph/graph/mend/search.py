"""Tries one likely change after another, until the graph passes every check."""

from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

from ...errors import InputError, Problem, muted
from ..access import Access
from ..blame import is_users
from ..faults import BadInput
from ..model import Graph
from .candidates import candidates
from .draft import Draft, DraftAccess

Build = Callable[[Path, Access], tuple[Graph, Sequence[Problem]]]
"""Gives a file's graph as far as it can be built, with its mistakes, or else its doubts."""

# An error message must not take long.
_MOST_BUILDS, _MOST_CHOICES, _MOST_NODES = 60, 5, 300


def find_mend(
    build: Build, path: Path, access: Access, graph: Graph, problems: Sequence[Problem]
) -> Draft | None:
    """Changes that leave no doubt, and keep all that the user chose."""
    if len(graph.nodes) > _MOST_NODES or not _are_mendable(problems):
        return None
    with muted():
        return _Search(build, access, graph).mended(Draft.of(path, access), graph, problems, ())


def _chosen(graph: Graph, *, running: bool) -> set[tuple[str, str]]:
    """The nodes and subgraphs whose type the user wrote: all, or those that run."""
    needed = graph.needed(graph.outputs.values())
    return {
        (name, block.type_name)
        for name, block in graph.blocks.items()
        if is_users(block.chosen_at)
        and (not running or any(node.name in needed for node in graph.nodes_in(name)))
    }


def _are_mendable(problems: Sequence[Problem]) -> bool:
    return all(isinstance(problem, BadInput) for problem in problems)


def _cause(fault: Problem) -> tuple[object, ...]:
    assert isinstance(fault, BadInput)
    return fault.block, fault.port, fault.column, fault.need and fault.need.words


class _Search:
    def __init__(self, build: Build, access: Access, graph: Graph) -> None:
        self._build, self._access, self._builds_left = build, access, _MOST_BUILDS
        self._chosen = {running: _chosen(graph, running=running) for running in (False, True)}

    def mended(
        self, draft: Draft, graph: Graph, faults: Sequence[Problem], done: tuple[object, ...]
    ) -> Draft | None:
        """Search depth first. A fault that was mended once must not come back."""
        if not faults:
            keeps = all(was <= _chosen(graph, running=how) for how, was in self._chosen.items())
            return draft if keeps else None
        fault = faults[0]
        assert isinstance(fault, BadInput)
        done = (*done, _cause(fault))
        for edit in islice(candidates(graph, fault), _MOST_CHOICES):
            if not self._builds_left:
                break
            self._builds_left -= 1
            changed = draft.edited(edit)
            try:
                tried, left = self._build(changed.path, DraftAccess(changed, self._access))
            except InputError:
                continue
            is_better = _are_mendable(left) and not any(_cause(other) in done for other in left)
            if is_better and (found := self.mended(changed, tried, left, done)):
                return found
        return None
