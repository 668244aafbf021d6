"""Lets a cell that is run again replace the files that its nodes wrote before."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from ..builder import Cell
from ..errors import file_errors, log
from ..runtime.plan import Plan

_Stamps = dict[Path, tuple[int, int]]
_written: dict[Path, tuple[Cell, _Stamps]] = {}
"""For each file or subfolder that a run in a cell has made, how that run left it."""


@contextmanager
def replacing_own_files(plan: Plan) -> Iterator[None]:
    """Move aside what an earlier cell's run wrote in these nodes' places.

    If anything there has changed since, or is not from such a run, all stays and the node refuses.
    """
    if not (cell := Cell.running()):
        yield
        return
    paths = list(_files_of(plan))
    taken = [path for path in paths if path.exists()]
    if taken and all(map(_is_as_a_cell_left_it, taken)):
        _move_aside(taken)
    free = [path for path in paths if not path.exists()]
    try:
        yield
    finally:
        _written.update({path: (cell, _stamps(path)) for path in free})


def _is_as_a_cell_left_it(path: Path) -> bool:
    cell, stamps = _written.get(path, (None, {}))
    return bool(cell and cell.is_over() and stamps and stamps == _stamps(path))


def _move_aside(paths: list[Path]) -> None:
    # Nothing is deleted: the files may be of another video or of a camera, or hold the user's own.
    names = (f"earlier.{number}" for number in count(1))
    name = next(n for n in names if not any(path.with_name(n).exists() for path in paths))
    # Sorted, a folder moves before the files in it.
    for path in filter(Path.exists, sorted(paths)):
        with file_errors(f"cannot move {path} aside"):
            path.with_name(name).mkdir(exist_ok=True)
            path.rename(path.with_name(name) / path.name)
    log.warning("the files of an earlier run were moved to %s.", min(paths).with_name(name))


def _files_of(plan: Plan) -> Iterator[Path]:
    for node in (step.node.node for step in plan.steps if step.node):
        if node._run_folder and hasattr(node, "written_files"):
            yield from (node._run_folder.resolve() / name for name in node.written_files())


def _stamps(path: Path) -> _Stamps:
    """The size and time of a file, or of a folder and all that is in it."""
    with suppress(OSError):
        found = {file: file.lstat() for file in (path, *path.rglob("*"))}
        return {file: (stat.st_size, stat.st_mtime_ns) for file, stat in found.items()}
    return {}
