"""How each input of a batch ended, and the summary of them all."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, shown_address
from ..labels.write import csv_text
from ..pages.html import link
from ..pages.index import write_index
from ..paths import is_file
from ..runs.job import Job
from ..runs.report.findings import count_rows
from ..runs.report.page import REPORT_FILE
from ..text import read_text, write_text

SUMMARY_FILE = "summary.csv"
_SCORES = "HOTA", "MOTA", "IDF1"
Rows = dict[str, dict[str, Any]]
"""The rows of a summary, by the names of their folders."""


@dataclass(frozen=True)
class Outcome:
    """How one input of `run_to_folder` ended."""

    source: str
    """The input, with any password hidden."""
    folder: Path
    """The folder of its results."""
    status: str
    """One of `complete`, `skipped` and `failed`."""
    record: dict[str, Any]
    """What its `run.json` holds, except `graph`. It is empty if the run never started."""
    error: str | None
    """Why it failed."""


def outcome_of(
    job: Job, record: dict[str, Any], error: str | None = None, *, skipped: bool = False
) -> Outcome:
    status = "failed" if error else "skipped" if skipped else "complete"
    # A copy of the graph for each input would fill the memory of a large batch.
    record = {name: value for name, value in record.items() if name != "graph"}
    return Outcome(shown_address(job.source), job.folder, status, record, error)


def summary_row(outcome: Outcome) -> dict[str, Any]:
    record = outcome.record
    counts = {name: record.get(name) for name in ("frames", "tracks", "seconds")}
    numbers = counts | {name: (record.get("scores") or {}).get(name) for name in _SCORES}
    return {
        "input": outcome.source,
        "folder": outcome.folder.name,
        "status": outcome.status,
        **{name: round(n, 2) if isinstance(n, float) else n for name, n in numbers.items()},
        "warnings": " ".join(record.get("warnings", ())),
        "error": outcome.error,
        **{f"{name}: {what}": n for name, what, n in count_rows(record.get("counts", {}))},
    }


def read_summary(folder: Path) -> Rows:
    """Return the rows of an earlier batch's summary, or none if the folder holds no batch."""
    summary = folder / SUMMARY_FILE
    if not (is_file(summary) and summary.read_bytes().startswith(b"input,folder,status,")):
        return {}
    try:
        rows = list(csv.DictReader(read_text(summary).splitlines(keepends=True), restval=""))
    except csv.Error as error:
        raise InputError(f"{summary} is damaged ({error}). Remove it.") from None
    for row in rows:
        # `csv_text` puts a quote before what a spreadsheet would take for a formula.
        row |= {key: re.sub(r"^'(?=[-=+@])", "", row[key]) for key in ("input", "folder")}
    # A summary cannot name anything outside its folder.
    return {row["folder"]: row for row in rows if re.fullmatch(r"[\w-][\w.-]*", row["folder"])}


def write_summary(folder: Path, graph: str, outcomes: list[Outcome], earlier: Rows) -> None:
    """Write a row for each outcome, and keep the earlier rows of other folders."""
    rows = list((earlier | {each.folder.name: summary_row(each) for each in outcomes}).values())
    header = list(dict.fromkeys(name for row in rows for name in row))
    table: list[list[Any]] = [header, *([row.get(name) for name in header] for row in rows)]
    write_text(folder / SUMMARY_FILE, csv_text(table))
    for row in rows:
        if (folder / row["folder"] / REPORT_FILE).is_file():
            row["folder"] = link(f"{row['folder']}/{REPORT_FILE}", row["folder"])
    complete = sum(row["status"] != "failed" for row in rows)
    write_index(folder, graph, f"{complete} of {len(rows)} inputs complete", rows, [SUMMARY_FILE])
