"""`visiongraph run` on many inputs."""

import sys
from contextlib import ExitStack
from pathlib import Path

import typer

from ..batch.batch import Batch, require_no_other_summary, write_summary
from ..batch.pools import open_pool
from ..errors import log
from ..runs.earlier import Earlier, kept_in
from ..runs.folder import locked, require_idle, require_writable
from ..text import columns
from .progress import progress

_SHOWN = "folder", "status", "frames", "tracks", "seconds", "HOTA", "MOTA", "IDF1"
_MOST_ROWS = 30


def tell_why(earlier: Earlier) -> None:
    if earlier.change:
        print(f"{earlier.folder} is out of date: {earlier.change}.", file=sys.stderr)


def tell_what_is_kept(earlier: Earlier) -> None:
    for aside in kept_in(earlier.folder):
        print(f"An earlier result is kept in {aside}", file=sys.stderr)


def run_batch(
    batch: Batch, out: Path, processes: int, cluster: str | None, *, resume: bool
) -> None:
    order = {folder: number for number, folder in enumerate(batch.folders)}
    # With one input, `out` is only the folder above its own.
    has_summary = len(order) > 1
    if has_summary:
        require_idle(out)
        require_no_other_summary(out)
    outcomes = batch.sort_out(resume=resume)
    for earlier in batch.earlier.values():
        tell_why(earlier)
    with ExitStack() as stack:
        pool = stack.enter_context(open_pool(processes, cluster))
        show = stack.enter_context(progress(batch.graph.name, "inputs"))
        if batch.folders:
            pool.provide(batch.graph.named_models(batch.options.taps))
        require_writable(out)
        if has_summary:
            stack.enter_context(locked(out))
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
            if outcomes and has_summary:
                write_summary(out, batch.graph.name, outcomes)
    for earlier in batch.earlier.values():
        tell_what_is_kept(earlier)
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
