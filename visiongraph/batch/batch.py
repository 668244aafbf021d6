"""Runs one graph on many inputs, each into a folder of its own."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from glob import escape
from pathlib import Path
from secrets import token_hex
from typing import Any

from ..errors import InputError, NodeError, shown_address, without_passwords
from ..graph import Graph
from ..labels.write import csv_text
from ..media.live.stream_in import is_device
from ..pages.html import link
from ..pages.index import INDEX_FILE, write_index
from ..paths import is_file
from ..runs.earlier import Earlier, is_made_again_by, move_contents, remove_what_was_made_again
from ..runs.folder import locked, require_free, unused
from ..runs.job import Job, Options
from ..runs.origin import absolute
from ..runs.record import RECORD_FILE, read_record
from ..runs.report.findings import count_rows
from ..runs.report.page import REPORT_FILE
from ..runs.resume import finished_or_earlier
from ..text import write_text
from .graph_source import GraphSource
from .pools import Died, Pool

SUMMARY_FILE = "summary.csv"
_DRAFT = ".unfinished-"
_SCORES = "HOTA", "MOTA", "IDF1"


@dataclass(frozen=True)
class Outcome:
    source: str
    """As it may be shown."""
    folder: Path
    record: dict[str, Any] = field(default_factory=dict)
    error: str | None = None
    skipped: bool = False

    def row(self) -> dict[str, Any]:
        status = "failed" if self.error else "skipped" if self.skipped else "complete"
        counts = {name: self.record.get(name) for name in ("frames", "tracks", "seconds")}
        numbers = counts | {name: (self.record.get("scores") or {}).get(name) for name in _SCORES}
        return {
            "input": self.source,
            "folder": self.folder.name,
            "status": status,
            **{name: round(n, 2) if isinstance(n, float) else n for name, n in numbers.items()},
            "warnings": " ".join(self.record.get("warnings", ())),
            "error": self.error,
            **{f"{name}: {what}": n for name, what, n in count_rows(self.record.get("counts", {}))},
        }


@dataclass
class Batch:
    source: GraphSource
    graph: Graph
    folders: dict[Path, str]
    """The input for each."""
    options: Options
    earlier: dict[Path, Earlier] = field(default_factory=dict, init=False)
    """The results that `--resume` replaces."""

    def sort_out(self, *, resume: bool) -> list[Outcome]:
        """Those that are done already. Raises before any work if a folder is taken."""
        done = []
        for folder, source in self.folders.items():
            job = Job(self.graph, source, folder, self.options, in_batch=True)
            found = finished_or_earlier(job) if resume else None
            if isinstance(found, Earlier):
                self.earlier[folder] = found
            elif found:
                done.append(Outcome(shown_address(source), folder, found, skipped=True))
            elif folder.exists() and (folder.is_file() or any(folder.iterdir())):
                has_record = (folder / RECORD_FILE).exists()
                hint = (
                    "Add --resume to go on with that batch, or choose" if has_record else "Choose"
                )
                raise InputError(
                    f"{folder} already holds a result. {hint} another folder with --out."
                )
        for outcome in done:
            del self.folders[outcome.folder]
        return done

    def run(self, pool: Pool) -> Iterator[Outcome]:
        """Each outcome as it comes."""
        jobs = list(self.folders.items())
        options = replace(
            self.options, inputs={n: absolute(p) for n, p in self.options.inputs.items()}
        )
        tasks = [
            partial(_run, self.source, absolute(s), f.absolute(), options, self.earlier.get(f))
            for f, s in jobs
        ]
        for number, result in pool.run(tasks):
            folder, source = jobs[number]
            _clear_drafts(folder)
            record, error = ({}, result.reason) if isinstance(result, Died) else result
            yield Outcome(shown_address(source), folder, record, error)


def _run(
    graph: GraphSource, source: str, folder: Path, options: Options, earlier: Earlier | None = None
) -> tuple[dict[str, Any], str | None]:
    """The results get into the folder only at the end, so a killed worker leaves none there."""
    draft, error, is_moved = folder.with_name(f".{folder.name}{_DRAFT}{token_hex(4)}"), None, False
    if is_device(source) and _drafts(folder):
        return {}, "its process was killed, and a pipe cannot be read again."
    try:
        with graph.unpacked() as built:
            Job(built, source, draft, options, in_batch=True).run()
    except (InputError, NodeError, OSError) as fault:
        error = without_passwords(str(fault))
    finally:
        # It fails if there is no draft, or if a worker that was taken for dead has finished first.
        with suppress(InputError, OSError):
            _move_in(draft, folder, earlier)
            is_moved = True
    if (is_moved or not earlier) and (folder / RECORD_FILE).is_file():
        return {n: value for n, value in read_record(folder).items() if n != "graph"}, error
    return {}, error or f"its results could not be moved to {folder}"


def _move_in(draft: Path, folder: Path, earlier: Earlier | None) -> None:
    if not (earlier and draft.exists()):
        draft.rename(folder)
        return
    with locked(folder):
        aside = replace(earlier, folder=folder).move_aside()
        try:
            move_contents(draft, folder)
        except FileExistsError:
            move_contents(aside, folder)
            raise
        remove_what_was_made_again(folder)


def _drafts(folder: Path) -> list[Path]:
    return list(folder.parent.glob(f".{escape(folder.name)}{_DRAFT}*"))


def _clear_drafts(folder: Path) -> None:
    """What killed attempts left. Unless it was just made again, it is kept where it is seen."""
    for draft in _drafts(folder):
        try:
            is_made_again = is_made_again_by(read_record(folder), read_record(draft))
        except InputError:
            is_made_again = not (draft / RECORD_FILE).exists()
        if is_made_again:
            shutil.rmtree(draft, ignore_errors=True)
        else:
            with suppress(OSError):
                draft.rename(unused(folder.with_name(f"{folder.name}.unfinished")))


def require_no_other_summary(folder: Path) -> None:
    """A batch writes its summary anew, but not over the user's own files or those of a sweep."""
    summary = folder / SUMMARY_FILE
    if not (is_file(summary) and summary.read_bytes().startswith(b"input,folder,status,")):
        require_free(folder, [SUMMARY_FILE, INDEX_FILE])


def write_summary(folder: Path, graph: str, outcomes: list[Outcome]) -> None:
    rows = [outcome.row() for outcome in outcomes]
    header = list(dict.fromkeys(name for row in rows for name in row))
    table: list[list[Any]] = [header, *([row.get(name) for name in header] for row in rows)]
    write_text(folder / SUMMARY_FILE, csv_text(table))
    for row, outcome in zip(rows, outcomes, strict=True):
        if (outcome.folder / REPORT_FILE).is_file():
            row["folder"] = link(f"{outcome.folder.name}/{REPORT_FILE}", outcome.folder.name)
    complete = sum(not outcome.error for outcome in outcomes)
    write_index(folder, graph, f"{complete} of {len(rows)} inputs complete", rows, [SUMMARY_FILE])
