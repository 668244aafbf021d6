"""A progress bar on a terminal, and a line now and then anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from time import monotonic

from rich import progress as rich_progress
from rich.console import Console

from ..activity import listening

_REFRESH_SECONDS = 0.1
_LOG_SECONDS = 10.0


class _Display:
    def __init__(self, label: str, unit: str) -> None:
        self._label, self._unit = label, unit
        console = Console(stderr=True)
        self.is_terminal = console.is_terminal
        columns = (
            rich_progress.TextColumn("{task.description}", markup=False),
            rich_progress.BarColumn(),
            rich_progress.TextColumn("{task.fields[count]}"),
            rich_progress.TimeRemainingColumn(),
        )
        # No refresh thread: `--workers 1` means one thread.
        self.bar = rich_progress.Progress(
            *columns,
            console=console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
            disable=not self.is_terminal,
        )
        self._doing, self._shown = f"{label}: starting", monotonic()
        self._task = self.bar.add_task(self._doing, total=None, count="")

    def count(self, done: int, total: int | None) -> None:
        if self._is_due() or not done:
            expected = total and max(total, done)
            self._draw(self._label, done, expected, f"{done}/{expected or '?'}")
            self._print(f"{self._label}: {done}/{total or '?'} {self._unit}")

    def prepare(self, doing: str, done: int, total: int) -> None:
        """Show the work before the first frame. Each new kind of work is shown at once."""
        doing, share = f"{self._label}: {doing}", f"{done / total:.0%}"
        if self._is_due() or doing != self._doing:
            self._draw(doing, done, total, share)
            self._print(f"{doing}: {share}")

    def _is_due(self) -> bool:
        return monotonic() - self._shown > (_REFRESH_SECONDS if self.is_terminal else _LOG_SECONDS)

    def _draw(self, doing: str, done: int, total: int | None, count: str) -> None:
        if doing != self._doing:
            # A new task, so that the time left is not worked out from other work.
            self.bar.remove_task(self._task)
            self._task = self.bar.add_task(doing, total=total, completed=done, count=count)
        self._doing, self._shown = doing, monotonic()
        self.bar.update(self._task, completed=done, total=total, count=count, refresh=True)

    def _print(self, line: str) -> None:
        if not self.is_terminal:
            print(line, file=sys.stderr)


@contextmanager
def progress(label: str, unit: str) -> Iterator[Callable[[int, int | None], None]]:
    """Show progress, and yield a function that takes how many are done, and of how many."""
    display = _Display(label, unit)
    with display.bar if display.is_terminal else nullcontext(), listening(display.prepare):
        yield display.count
