"""Runs one graph on many inputs, each into a folder of its own."""

import json
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from secrets import token_hex
from typing import Any

from ..errors import InputError, NodeError, without_passwords
from ..graph import Graph
from ..io.labels.write import csv_text
from ..io.stream_in import is_address
from ..pages.findings import count_rows
from ..pages.html import link
from ..pages.index import write_index
from ..pages.report import REPORT_FILE
from ..paths import expanded
from ..text import write_text
from .folder import remove_results
from .graph_source import GraphSource
from .job import Job, Options
from .pools import Died, Pool
from .record import RECORD_FILE, given_in, read_record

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


def absolute(source: str) -> str:
    return source if is_address(source) else str(expanded(source).absolute())


def finished_before(job: Job) -> dict[str, Any] | None:
    """The record of the same run, complete. The files that an unfinished one lists are removed."""
    if not (job.folder / RECORD_FILE).is_file():
        return None
    # A run that was killed as it began left an empty record.
    record = read_record(job.folder) if (job.folder / RECORD_FILE).stat().st_size else {}
    if not record.get("complete"):
        remove_results(job.folder, [*record.get("files", ()), RECORD_FILE])
        return None
    frames = job.options.frames
    same = {
        "input": absolute(next(iter(record["inputs"].values())))
        == without_passwords(absolute(job.source)),
        "graph or setting": record["graph"] == json.loads(json.dumps(job.graph.resolved())),
        "seed": record["seed"] == job.options.seed,
        "choice of --clip": record["clip"] == job.options.clip,
        "way to read the input": record["reading"] == given_in(job.options.reading),
        "range of frames": record["frame_range"] == [frames.start, frames.stop, frames.step],
    }
    for what in (what for what, is_same in same.items() if not is_same):
        raise InputError(
            f"{job.folder} holds a complete result of another {what}, so --resume cannot skip it. "
            "Repeat the first command, or choose another folder with --out."
        )
    return record


@dataclass
class Batch:
    source: GraphSource
    graph: Graph
    folders: dict[Path, str]
    """The input for each."""
    options: Options

    def sort_out(self, *, resume: bool) -> list[Outcome]:
        """Those that are done already. Raises before any work if a folder is taken."""
        done = []
        for folder, source in self.folders.items():
            job, had_record = (
                Job(self.graph, source, folder, self.options),
                (folder / RECORD_FILE).exists(),
            )
            if resume and (record := finished_before(job)):
                done.append(Outcome(without_passwords(source), folder, record, skipped=True))
            elif resume and had_record:
                shutil.rmtree(folder)
            elif folder.exists() and (folder.is_file() or any(folder.iterdir())):
                hint = (
                    "Add --resume to go on with that batch, or choose" if had_record else "Choose"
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
        tasks = [partial(_run, self.source, absolute(s), f.absolute(), options) for f, s in jobs]
        for number, result in pool.run(tasks):
            folder, source = jobs[number]
            # What a killed attempt left behind.
            for draft in folder.parent.glob(f".{folder.name}{_DRAFT}*"):
                shutil.rmtree(draft, ignore_errors=True)
            record, error = ({}, result.reason) if isinstance(result, Died) else result
            yield Outcome(without_passwords(source), folder, record, error)


def _run(
    graph: GraphSource, source: str, folder: Path, options: Options
) -> tuple[dict[str, Any], str | None]:
    """The folder gets its name only at the end, so a killed worker leaves none."""
    draft, error = folder.with_name(f".{folder.name}{_DRAFT}{token_hex(4)}"), None
    try:
        with graph.unpacked() as built:
            Job(built, source, draft, options, in_batch=True).run()
    except (InputError, NodeError, OSError) as fault:
        error = str(fault)
    finally:
        # It fails if there is no draft, or if a worker that was taken for dead has finished first.
        with suppress(OSError):
            draft.rename(folder)
    if (folder / RECORD_FILE).is_file():
        return {n: value for n, value in read_record(folder).items() if n != "graph"}, error
    return {}, error or f"its results could not be moved to {folder}"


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
