"""How each input of a batch ended, and the summary of them all."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import shown_address
from ..labels.write import csv_text
from ..pages.html import link
from ..pages.index import INDEX_FILE, write_index
from ..paths import is_file
from ..runs.folder import require_free
from ..runs.job import Job
from ..runs.report.findings import count_rows
from ..runs.report.page import REPORT_FILE
from ..text import write_text

SUMMARY_FILE = "summary.csv"
_SCORES = "HOTA", "MOTA", "IDF1"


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


def require_no_other_summary(folder: Path) -> None:
    """Raise if the summary would replace anything but that of an earlier batch."""
    summary = folder / SUMMARY_FILE
    if not (is_file(summary) and summary.read_bytes().startswith(b"input,folder,status,")):
        require_free(folder, [SUMMARY_FILE, INDEX_FILE])


def write_summary(folder: Path, graph: str, outcomes: list[Outcome]) -> None:
    rows = list(map(summary_row, outcomes))
    header = list(dict.fromkeys(name for row in rows for name in row))
    table: list[list[Any]] = [header, *([row.get(name) for name in header] for row in rows)]
    write_text(folder / SUMMARY_FILE, csv_text(table))
    for row, outcome in zip(rows, outcomes, strict=True):
        if (outcome.folder / REPORT_FILE).is_file():
            row["folder"] = link(f"{outcome.folder.name}/{REPORT_FILE}", outcome.folder.name)
    complete = sum(not outcome.error for outcome in outcomes)
    write_index(folder, graph, f"{complete} of {len(rows)} inputs complete", rows, [SUMMARY_FILE])
