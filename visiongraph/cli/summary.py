"""What a run prints when it is done: its answers first, then how it went."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from textwrap import indent
from typing import Any

from ..evaluate.table import score_table
from ..node.reference import aligned
from ..runs.record import RECORD_FILE, RunRecord
from ..runs.report.findings import count_rows
from ..runs.report.page import REPORT_FILE
from ..text import columns, counted

_OVERLAP = "A match needs an overlap of 0.5. For faces, use `visiongraph eval --iou 0.3`."
_MOST_TIMES, _MOST_ROWS = 5, 12


def summary(folder: Path, record: RunRecord) -> str:
    answers = [*_counts(record), *(line for found in record.findings for line in _finding(found))]
    files = ", ".join([*record.files, *record.node_files, RECORD_FILE])
    return "\n".join(
        [
            *answers,
            _headline(record),
            # The times would push the answers off the screen, and the report has them.
            *([] if answers else [_times(record)]),
            *([f"From the cache: {', '.join(record.cached)}"] if record.cached else []),
            *([score_table(record.scores, brief=True), _OVERLAP] if record.scores else []),
            f"Wrote {files} in {folder}",
            *(["", *_no_tracks(record.no_tracks)] if record.no_tracks else []),
        ]
    )


def _counts(record: RunRecord) -> Iterator[str]:
    rows = [
        (name, ", ".join(f"{measure} {total}".strip() for _, measure, total in group))
        for name, group in groupby(count_rows(record.counts), lambda row: row[0])
    ]
    yield from ("Counts", aligned(rows, "  "), "") if rows else ()


def _finding(finding: dict[str, Any]) -> Iterator[str]:
    if not finding["in_summary"]:
        return
    yield finding["title"]
    if finding["text"]:
        yield indent(finding["text"], "  ")
    if rows := finding["rows"][:_MOST_ROWS]:
        header = list(dict.fromkeys(name for row in rows for name in row))
        cells = (["" if row.get(n) is None else str(row[n]) for n in header] for row in rows)
        yield aligned([header, *cells], "  ")
    if more := finding["all_rows"] - len(rows):
        yield f"  and {more} more, in {REPORT_FILE}"
    yield ""


def _headline(record: RunRecord) -> str:
    speed = record.frames / record.seconds if record.seconds else 0
    tracks = f", {counted(record.tracks, 'track')}" if "tracks.txt" in record.files else ""
    classes = ", ".join(
        f"{'class ' * name.isdecimal()}{name}: {count}" for name, count in record.classes.items()
    )
    tracks += f" ({classes})" if classes else ""
    tracks += f", {counted(record.dropped, 'frame')} dropped" if record.dropped else ""
    frames = counted(record.frames, "frame")
    return f"{frames} in {record.seconds:.1f} s ({speed:.0f} a second){tracks}"


def _times(record: RunRecord) -> str:
    times = record.node_seconds | {f"({name})": s for name, s in record.io_seconds.items()}
    slowest = sorted(times.items(), key=lambda item: -item[1])[:_MOST_TIMES]
    frames, total = max(record.frames, 1), sum(times.values())
    rows = [(name, f"{1000 * s / frames:.2f}", f"{s / total:.0%}") for name, s in slowest]
    return indent(columns([("slowest steps", "ms/frame", "share"), *rows]), "  ")


def _no_tracks(finding: dict[str, Any]) -> list[str]:
    return [f"No tracks: {finding['cause']}", *(f"  {line}" for line in finding["advice"])]
