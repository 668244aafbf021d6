"""Tells one run of a notebook's cell from the next, so that a cell can be run again."""

import builtins
import inspect
import sys
from collections.abc import Iterable
from typing import Any

from ..errors import log


class Cell:
    """One run of a cell, or of a statement at Python's prompt. A script has none."""

    def __init__(self, mark: object = None) -> None:
        self._mark = mark

    @classmethod
    def running(cls) -> "Cell | None":
        if shell := running_shell():
            # It is replaced whenever a cell ends, also where the shell does not count cells.
            return cls(shell.last_execution_result)
        frame = inspect.currentframe()
        while frame and frame.f_code.co_name != "<module>":
            frame = frame.f_back
        return cls(frame.f_code) if frame and frame.f_code.co_filename.startswith("<") else None

    def is_over(self) -> bool:
        """Whether another cell is running, or the same one again."""
        now = Cell.running()
        return now is not None and now._mark is not self._mark

    def __reduce__(self) -> tuple[Any, ...]:
        return Cell, ()


def running_shell() -> Any:
    """IPython's shell, or None outside it."""
    return getattr(builtins, "get_ipython", lambda: None)()


def warn_of_redefined(kinds: Iterable[Any]) -> None:
    """Warn of classes and functions that a notebook has defined again since they were added.

    The graph keeps what it was given, so that two versions of a node can be compared.
    """
    for kind in kinds if running_shell() else ():
        name = kind.__qualname__
        newest = getattr(sys.modules["__main__"], name, kind)
        is_rival = type(newest) is type(kind) and newest.__qualname__ == name
        if kind.__module__ == "__main__" and is_rival and newest is not kind:
            log.warning(
                "`%s` has been defined again, and the graph holds the earlier one. "
                "To use the new one, run the cell that adds it again.",
                name,
            )
