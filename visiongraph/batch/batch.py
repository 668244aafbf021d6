"""Plans and runs what `visiongraph run` is asked for: the folders, what to resume, the cores."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import asdict, replace
from functools import partial
from glob import escape
from pathlib import Path
from secrets import token_hex
from typing import Any

from ..errors import InputError, NodeError, log, without_passwords
from ..graph.checks import warn_of_unused
from ..graph.doubts import warn_of_doubts
from ..media.live.stream_in import is_device
from ..pages.index import INDEX_FILE
from ..paths import is_file
from ..runs.earlier import (
    Earlier,
    is_made_again_by,
    kept_in,
    move_contents,
    remove_what_was_made_again,
)
from ..runs.execution import Progress, no_progress
from ..runs.folder import (
    default_folder,
    folders_for,
    locked,
    require_free,
    require_idle,
    require_writable,
    short_name,
    unused,
)
from ..runs.job import Job, Options
from ..runs.origin import absolute
from ..runs.per_input import require_fit_for_several_inputs
from ..runs.record import RECORD_FILE, read_record
from ..runs.resume import finished_or_earlier
from .graph_source import GraphSource
from .outcomes import SUMMARY_FILE, Outcome, outcome_of, read_summary, write_summary
from .pools import Died, Pool, open_pool, share_cores
from .split.replay import Split

_DRAFT = ".unfinished-"


class Batch:
    """The runs of one graph on one or more inputs. Planning them changes nothing on disk."""

    def __init__(
        self,
        source: GraphSource,
        inputs: Sequence[str],
        out: Path | None,
        options: Options,
        *,
        is_list: bool = False,
        resume: bool = False,
        processes: int | None = None,
        cluster: str | None = None,
        split: float | None = None,
    ) -> None:
        if resume and out is None:
            raise InputError("--resume needs --out, with the folder of the earlier run.")
        self.graph = source.build()
        warn_of_unused(self.graph, options.taps)
        warn_of_doubts(self.graph)
        self._split = None
        if split is not None:
            self._split = Split(source.packed(), split, processes, cluster)
            self._split.check(self.graph, inputs, options)
            # The pieces take the pool, and the inputs run here, one after another.
            processes, cluster = 1, None
        is_list |= len(inputs) > 1
        self.out = out or default_folder(self.graph.name, None if is_list else inputs[0])
        rows = read_summary(self.out)
        self._earlier = rows if resume else {}
        if resume and not (is_list or is_file(self.out / RECORD_FILE)):
            # A batch that was killed has no summary.
            is_list = bool(rows) or is_file(self.out / short_name(inputs[0]) / RECORD_FILE)
        self._has_summary = is_list
        self.is_single = not (is_list or cluster)
        """Whether there is just one job, which runs in this process and writes into `out`."""
        self.jobs: list[Job] = []
        self.skipped: list[Outcome] = []
        self._folders, self._cluster = [self.out], cluster
        if len(inputs) > 1:
            require_fit_for_several_inputs(self.graph)
        if is_list:
            earlier = {folder: row["input"] for folder, row in self._earlier.items()}
            self._folders = folders_for(inputs, self.out, earlier)
            require_idle(self.out)
            require_free(self.out, () if rows else (SUMMARY_FILE, INDEX_FILE))
        if not self.is_single:
            Job(self.graph, inputs[0], self._folders[0], options).check()
            self._source = source.packed()
            self._processes, workers = share_cores(len(inputs), processes, options.workers)
            if not self._split:
                options = replace(options, workers=(options.workers or 1) if cluster else workers)
        for given, folder in zip(inputs, self._folders, strict=True):
            job = Job(self.graph, given, folder, options, not self.is_single, asked=source.asked())
            job.split = self._split
            self._add(job, resume=resume)

    def _add(self, job: Job, *, resume: bool) -> None:
        """Skip the job or queue it, or raise if its folder is taken."""
        found, folder = finished_or_earlier(job) if resume else None, job.folder
        if isinstance(found, dict):
            self.skipped.append(outcome_of(job, found, skipped=True))
            return
        job.replaces = found
        self.jobs.append(job)
        if job.in_batch and not found and folder.exists():
            can_resume = (folder / RECORD_FILE).exists()
            hint = "Add --resume to go on with that batch, or choose" if can_resume else "Choose"
            if folder.is_file() or any(folder.iterdir()):
                message = f"{folder} already holds a result. {hint} another folder with --out."
                raise InputError(message)

    def kept_results(self) -> list[Path]:
        """List the subfolders in which replaced results are still kept."""
        return [aside for job in self.jobs if job.replaces for aside in kept_in(job.folder)]

    def run(
        self, progress: Progress = no_progress, on_failure: Callable[[Outcome], None] | None = None
    ) -> list[Outcome]:
        """Run the jobs in a pool, and return every input's outcome in the order of the inputs."""
        outcomes = {outcome.folder: outcome for outcome in self.skipped}
        with open_pool(self._processes, self._cluster) as pool:
            if self.jobs:
                pool.provide(self.graph.named_models(self.jobs[0].options.taps))
            require_writable(self._folders[0].parent)
            with locked(self.out) if self._has_summary else nullcontext():
                try:
                    progress(len(outcomes), len(self._folders))
                    for outcome in self._finished(pool):
                        outcomes[outcome.folder] = outcome
                        if outcome.error and on_failure:
                            on_failure(outcome)
                        progress(len(outcomes), len(self._folders))
                finally:
                    ordered = [outcomes[folder] for folder in self._folders if folder in outcomes]
                    if ordered and self._has_summary:
                        write_summary(self.out, self.graph.name, ordered, self._earlier)
        return ordered

    def _finished(self, pool: Pool) -> Iterator[Outcome]:
        """Yield each job's outcome as it finishes, and pass its warnings on."""
        for number, result in pool.run(list(map(self._task, self.jobs))):
            _clear_drafts(self.jobs[number].folder)
            record, error = ({}, result.reason) if isinstance(result, Died) else result
            outcome = outcome_of(self.jobs[number], record, error)
            for warning in record.get("warnings", ()):
                # A run in this process has logged the other warnings itself.
                if pool.size > 1 or self._cluster or warning.startswith("No tracks:"):
                    log.warning("%s: %s", outcome.source, warning)
            yield outcome

    def _task(self, job: Job) -> Callable[[], tuple[dict[str, Any], str | None]]:
        """Make a task whose paths are absolute, since a worker may start in another folder."""
        if job.split:
            return partial(_run_in_place, job)
        inputs = {name: absolute(path) for name, path in job.options.inputs.items()}
        options, folder = replace(job.options, inputs=inputs), job.folder.absolute()
        return partial(_run, self._source, absolute(job.source), folder, options, job.replaces)


def _run(
    graph: GraphSource, source: str, folder: Path, options: Options, earlier: Earlier | None = None
) -> tuple[dict[str, Any], str | None]:
    """Run one input into a draft folder, so that a killed worker leaves no result in `folder`."""
    draft, error, is_moved = folder.with_name(f".{folder.name}{_DRAFT}{token_hex(4)}"), None, False
    if is_device(source) and _drafts(folder):
        return {}, "its process was killed, and a pipe cannot be read again."
    try:
        with graph.unpacked() as built:
            Job(built, source, draft, options, in_batch=True, asked=graph.asked()).run()
    except (InputError, NodeError, OSError) as fault:
        error = without_passwords(str(fault))
    finally:
        # The move fails if there is no draft, or if a worker presumed dead has finished first.
        with suppress(InputError, OSError):
            _move_in(draft, folder, earlier)
            is_moved = True
    if (is_moved or not earlier) and (folder / RECORD_FILE).is_file():
        return read_record(folder), error
    return {}, error or f"its results could not be moved to {folder}"


def _run_in_place(job: Job) -> tuple[dict[str, Any], str | None]:
    """Run a split input without a draft, so that `--resume` finds its pieces."""
    try:
        return asdict(job.run()), None
    except (InputError, NodeError, OSError) as fault:
        return asdict(job.saved) if job.saved else {}, without_passwords(str(fault))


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
    """Remove the drafts of killed attempts. One that no run has redone becomes NAME.unfinished."""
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
