"""Lets a cell that is run again replace the files that its nodes wrote before."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..builder import Cell
from ..errors import file_errors
from ..runtime.plan import Plan

_Stamps = dict[Path, tuple[int, int]]
_written: dict[Path, tuple[Cell, _Stamps]] = {}
"""For each file or subfolder that a run in a cell has made, how that run left it."""


@contextmanager
def replacing_own_files(plan: Plan) -> Iterator[None]:
    """Remove what an earlier cell's run wrote in these nodes' places, unless it has changed since.

    Anything else stays, and the node refuses to write over it.
    """
    if not (cell := Cell.running()):
        yield
        return
    paths = list(_files_of(plan))
    for path in paths:
        earlier, stamps = _written.get(path, (None, {}))
        if earlier and earlier.is_over() and stamps and stamps == _stamps(path):
            with file_errors(f"cannot replace {path}"):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    free = [path for path in paths if not path.exists()]
    try:
        yield
    finally:
        _written.update({path: (cell, _stamps(path)) for path in free})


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
