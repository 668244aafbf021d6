"""A progress bar on a terminal, and a line now and then anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from time import monotonic

from rich import progress as rich_progress
from rich.console import Console

_REFRESH_SECONDS = 0.1
_LOG_SECONDS = 10.0


@contextmanager
def progress(label: str, unit: str) -> Iterator[Callable[[int, int | None], None]]:
    """Gives a function to tell how many are done, and of how many."""
    console = Console(stderr=True)
    columns = (
        rich_progress.TextColumn("{task.description}", markup=False),
        rich_progress.BarColumn(),
        rich_progress.MofNCompleteColumn(),
        rich_progress.TimeRemainingColumn(),
    )
    # No refresh thread: `--workers 1` means one thread.
    bar = rich_progress.Progress(
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not console.is_terminal,
    )
    task, shown = (
        bar.add_task(f"{label}: starting; a first run also compiles", total=None),
        monotonic(),
    )

    def show(done: int, total: int | None) -> None:
        nonlocal shown
        if not done or monotonic() - shown > (
            _REFRESH_SECONDS if console.is_terminal else _LOG_SECONDS
        ):
            shown = monotonic()
            expected = total and max(total, done)
            bar.update(task, description=label, completed=done, total=expected, refresh=True)
            if not console.is_terminal:
                print(f"{label}: {done}/{total or '?'} {unit}", file=sys.stderr)

    with bar if console.is_terminal else nullcontext():
        yield show
