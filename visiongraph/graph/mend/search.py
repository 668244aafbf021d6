"""Tries one likely change after another, until the graph passes every check."""

from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

from ...errors import InputError, Problem, muted
from ..access import Access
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
    """Changes that leave no doubt, or at least no strict one."""
    if len(graph.nodes) > _MOST_NODES or not _are_mendable(problems):
        return None
    search = _Search(build, access)
    with muted():
        draft = search.mended(Draft.of(path, access), graph, problems, ())
    return draft or (search.doubtful if not graph.doubts or graph.cannot_work else None)


def _are_mendable(problems: Sequence[Problem]) -> bool:
    return all(isinstance(problem, BadInput) for problem in problems)


def _cause(fault: Problem) -> tuple[object, ...]:
    assert isinstance(fault, BadInput)
    return fault.block, fault.port, fault.column, fault.need and fault.need.words


class _Search:
    def __init__(self, build: Build, access: Access) -> None:
        self._build, self._access, self._builds_left = build, access, _MOST_BUILDS
        self.doubtful: Draft | None = None
        """The first that would run, although with a warning."""

    def mended(
        self, draft: Draft, graph: Graph, faults: Sequence[Problem], done: tuple[object, ...]
    ) -> Draft | None:
        """Depth first. What was mended once must not come back."""
        if not faults:
            return draft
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
            if tried.doubts and not tried.cannot_work:
                self.doubtful = self.doubtful or changed
            is_better = _are_mendable(left) and not any(_cause(other) in done for other in left)
            if is_better and (found := self.mended(changed, tried, left, done)):
                return found
        return None
