"""Shows the progress and the summary of a run or a batch."""

import sys
from contextlib import ExitStack, closing, redirect_stdout

import typer

from ..batch.batch import Batch
from ..batch.outcomes import Outcome, summary_row
from ..batch.split.advice import advice_to_split
from ..inputs.feed import Feed
from ..runs.job import Job
from ..text import columns
from .progress import progress
from .summary import summary

_COLUMNS = "folder", "status", "frames", "tracks", "seconds", "HOTA", "MOTA", "IDF1"
_MOST_ROWS = 30


def run_and_report_all(batch: Batch, *, show: bool, stdout: bool) -> None:
    for job in batch.jobs:
        if job.replaces and job.replaces.change:
            print(f"{job.folder} is out of date: {job.replaces.change}.", file=sys.stderr)
    try:
        if not batch.is_single:
            _run_batch(batch)
        elif batch.jobs:
            run_and_report(batch.jobs[0], show=show, stdout=stdout)
        else:
            print(f"{batch.out} is complete already.")
    finally:
        for aside in batch.kept_results():
            print(f"An earlier result is kept in {aside}", file=sys.stderr)


def _run_batch(batch: Batch) -> None:
    def report(outcome: Outcome) -> None:
        print(f"error: {outcome.source}: {outcome.error}", file=sys.stderr)

    with progress(batch.graph.name, "inputs") as show:
        rows = list(map(summary_row, batch.run(show, report)))
    complete = sum(not row["error"] for row in rows)
    names = [name for name in _COLUMNS if any(row[name] is not None for row in rows)]
    print(columns([names, *([row[name] for name in names] for row in rows[:_MOST_ROWS])]))
    print(
        "...\n" * (len(rows) > _MOST_ROWS) + f"{complete} of {len(rows)} complete, in {batch.out}"
    )
    if complete < len(rows):
        raise typer.Exit(1)


def run_and_report(job: Job, *, show: bool = False, stdout: bool = False) -> None:
    def advise(feed: Feed) -> None:
        if advice := advice_to_split(job, feed):
            print(advice, file=sys.stderr)

    job.on_open = advise
    with ExitStack() as stack:
        if stdout:
            # Nothing else may get between the lines, whatever a node prints.
            job.lines = sys.stdout
            stack.enter_context(redirect_stdout(sys.stderr))
        if show:
            from ..pages.preview import Preview

            preview = stack.enter_context(closing(Preview(job.graph.name)))
            job.show = preview.show
        if show or stdout:
            job.check()
        if show:
            print(f"Watch it at {preview.gate.url}", file=sys.stderr, flush=True)
            preview.gate.open_in_browser()
        _run(job)


def _run(job: Job) -> None:
    try:
        with progress(job.graph.name, "frames") as show:
            record = job.run(show)
    except BaseException as error:
        stopped = isinstance(error, KeyboardInterrupt | ConnectionError)
        # The progress may lag behind what was written, so the record decides.
        if job.saved and job.saved.frames:
            # Ctrl-C is the usual way to end a run on a camera, so its answers are shown too.
            if stopped:
                print(summary(job.folder, job.saved))
            kept = f"The run stopped early. Its finished frames are in {job.folder}"
            print(kept, file=sys.stderr)
        elif job.saved and stopped:
            print("The run stopped before its first result.", file=sys.stderr)
        raise
    print(summary(job.folder, record))
