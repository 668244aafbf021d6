"""`visiongraph run` on many inputs."""

import sys
from pathlib import Path

import typer

from ..errors import log
from ..jobs.batch import Batch, write_summary
from ..jobs.folder import require_writable
from ..jobs.pools import open_pool
from ..text import columns
from .progress import progress

_SHOWN = "folder", "status", "frames", "tracks", "seconds", "HOTA", "MOTA", "IDF1"
_MOST_ROWS = 30


def run_batch(
    batch: Batch, out: Path, processes: int, cluster: str | None, *, resume: bool
) -> None:
    order = {folder: number for number, folder in enumerate(batch.folders)}
    outcomes = batch.sort_out(resume=resume)
    with open_pool(processes, cluster) as pool, progress(batch.graph.name, "inputs") as show:
        if batch.folders:
            pool.provide(batch.graph.named_models(batch.options.taps))
        require_writable(out)
        try:
            show(len(outcomes), len(order))
            for outcome in batch.run(pool):
                outcomes.append(outcome)
                warnings = outcome.record.get("warnings", [])
                if pool.size == 1 and not cluster:
                    # A run in this process has given the others itself.
                    warnings = [text for text in warnings if text.startswith("No tracks:")]
                for warning in warnings:
                    log.warning("%s: %s", outcome.source, warning)
                if outcome.error:
                    print(f"error: {outcome.source}: {outcome.error}", file=sys.stderr)
                show(len(outcomes), len(order))
        finally:
            outcomes.sort(key=lambda outcome: order[outcome.folder])
            if outcomes and len(order) > 1:
                write_summary(out, batch.graph.name, outcomes)
    rows = [outcome.row() for outcome in outcomes]
    failed = sum(bool(outcome.error) for outcome in outcomes)
    names = [name for name in _SHOWN if any(row[name] is not None for row in rows)]
    print(columns([names, *([row[name] for name in names] for row in rows[:_MOST_ROWS])]))
    print(
        "...\n" * (len(rows) > _MOST_ROWS)
        + f"{len(rows) - failed} of {len(rows)} complete, in {out}"
    )
    if failed:
        raise typer.Exit(1)
