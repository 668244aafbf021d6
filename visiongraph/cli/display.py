"""Runs one job, with its progress and its summary."""

import sys
from contextlib import ExitStack, closing, redirect_stdout
from typing import Any

from ..evaluate.table import score_table
from ..jobs.job import Job
from ..jobs.record import RECORD_FILE, RunRecord, read_record
from ..text import counted
from .progress import progress

_OVERLAP = "A match needs an overlap of 0.5. For faces, use `visiongraph eval --iou 0.3`."
_MOST_ROWS = 15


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
    finished = 0

    def count(done: int, total: int | None) -> None:
        nonlocal finished
        show(finished := done, total)

    def has_record() -> bool:
        return (job.folder / RECORD_FILE).is_file()

    try:
        with progress(job.graph.name, "frames") as show:
            record = job.run(count)
    except BaseException as error:
        if finished or (isinstance(error, KeyboardInterrupt | ConnectionError) and has_record()):
            dropped = read_record(job.folder)["dropped"]
            frames = f"finished frames ({dropped} were dropped)" if dropped else "finished frames"
            print(f"The run stopped early. Its {frames} are in {job.folder}", file=sys.stderr)
        raise
    print(summary(job, record))
    return record


def no_tracks_lines(finding: dict[str, Any]) -> list[str]:
    return [f"No tracks: {finding['cause']}", *(f"  {line}" for line in finding["advice"])]


def summary(job: Job, record: RunRecord) -> str:
    speed = record.frames / record.seconds if record.seconds else 0
    tracks = f", {counted(record.tracks, 'track')}" if "tracks.txt" in record.files else ""
    classes = ", ".join(
        f"{'class ' * name.isdecimal()}{name}: {count}" for name, count in record.classes.items()
    )
    tracks += f" ({classes})" if classes else ""
    tracks += f", {record.dropped} frames dropped" if record.dropped else ""
    frames = counted(record.frames, "frame")
    times = record.node_seconds | {f"({name})": s for name, s in record.io_seconds.items()}
    slowest = sorted(times, key=times.__getitem__, reverse=True)[:_MOST_ROWS]
    width, total = max(map(len, slowest)), sum(times.values())
    return "\n".join(
        [
            f"{frames} in {record.seconds:.1f} s ({speed:.0f} a second){tracks}",
            f"  {'node':{width}}  ms/frame  share",
            *(
                f"  {name:{width}}  {1000 * times[name] / max(record.frames, 1):8.2f}"
                f"  {times[name] / total:5.0%}"
                for name in slowest
            ),
            *([f"From the cache: {', '.join(record.cached)}"] if record.cached else []),
            *([score_table(record.scores, brief=True), _OVERLAP] if record.scores else []),
            f"Wrote {', '.join([*record.files, RECORD_FILE])} in {job.folder}",
            *(["", *no_tracks_lines(record.no_tracks)] if record.no_tracks else []),
        ]
    )
