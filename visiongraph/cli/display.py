"""A job's progress bar and summary."""

import sys
from contextlib import nullcontext
from time import monotonic

from rich import progress as rich_progress
from rich.console import Console

from ..evaluate.table import score_table
from ..jobs.job import Job
from ..jobs.record import RECORD_FILE, RunRecord

_REFRESH_SECONDS = 0.1
_LOG_SECONDS = 10.0
_MOST_ROWS = 15


def run_and_report(job: Job) -> RunRecord:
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
    task = bar.add_task(job.graph.name, total=None)
    shown, finished = monotonic(), 0

    def show(done: int, total: int | None) -> None:
        nonlocal shown, finished
        finished = done
        if monotonic() - shown > (_REFRESH_SECONDS if console.is_terminal else _LOG_SECONDS):
            shown = monotonic()
            bar.update(task, completed=done, total=total and max(total, done), refresh=True)
            if not console.is_terminal:
                print(f"{job.graph.name}: {done}/{total or '?'} frames", file=sys.stderr)

    try:
        with bar if console.is_terminal else nullcontext():
            record = job.run(show)
    except BaseException:
        if finished:
            print(
                f"The run stopped early. Its finished frames are in {job.folder}", file=sys.stderr
            )
        raise
    print(summary(job, record))
    return record


def summary(job: Job, record: RunRecord) -> str:
    speed = record.frames / record.seconds if record.seconds else 0
    tracks = f", {record.tracks} tracks" if "tracks.txt" in record.files else ""
    times = record.node_seconds | {f"({name})": s for name, s in record.io_seconds.items()}
    slowest = sorted(times, key=times.__getitem__, reverse=True)[:_MOST_ROWS]
    width, total = max(map(len, slowest)), sum(times.values())
    return "\n".join(
        [
            f"{record.frames} frames in {record.seconds:.1f} s ({speed:.0f} a second){tracks}",
            f"  {'node':{width}}  ms/frame  share",
            *(
                f"  {name:{width}}  {1000 * times[name] / max(record.frames, 1):8.2f}"
                f"  {times[name] / total:5.0%}"
                for name in slowest
            ),
            *([score_table(record.scores, brief=True)] if record.scores else []),
            f"Wrote {', '.join([*record.files, RECORD_FILE])} in {job.folder}",
        ]
    )
