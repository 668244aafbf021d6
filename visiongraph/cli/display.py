"""Runs one job, with its progress and its summary."""

import sys
from contextlib import ExitStack, closing, redirect_stdout

from ..runs.job import Job
from ..runs.record import RunRecord
from .progress import progress
from .summary import summary


def run_and_report(job: Job, *, show: bool = False, stdout: bool = False) -> RunRecord:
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
        return _run(job)


def _run(job: Job) -> RunRecord:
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
    return record
