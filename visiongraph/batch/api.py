"""`visiongraph run` as a Python function."""

import multiprocessing
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any, cast

from ..builder import is_type
from ..errors import InputError, log
from ..node.params import without_numpy
from ..paths import expanded
from ..pipeline.no_tracks import NoTracks
from ..pipeline.options import checked, checking_options
from ..runs.job import Options
from .batch import Batch
from .graph_source import GraphSource
from .outcomes import Outcome, outcome_of


@checking_options
def run_to_folder(
    graph: str | Path,
    sources: str | Path | int | Iterable[str | Path],
    out: str | Path | None = None,
    *,
    params: Mapping[str, Any] | None = None,
    resume: bool = False,
    processes: int | None = None,
    cluster: str | None = None,
    split: float | None = None,
    **options: Any,
) -> list[Outcome]:
    """Write the run folders that `visiongraph run` writes, and return an outcome for each source.

    `graph` is a file or a built-in name, and `params` is as in `load`. One source is written into
    `out`. A list is a batch, with a subfolder for each source. `resume`, `processes`, `cluster`
    and `split` are as in the command. A single run that fails raises its error. In a batch, its
    outcome holds the error, and the others go on.

    The `options` are those of `Pipeline.run` except `live` and `folder`, and also the command's
    `formats`, `label`, `keep_metadata` and `video`, which is False for no overlay.
    """
    # A spawned process has its name while it imports the main script, and its parent only after.
    is_spawned = multiprocessing.current_process().name != "MainProcess"
    if is_spawned and multiprocessing.parent_process() is None:
        raise InputError('in a script, call run_to_folder under `if __name__ == "__main__":`.')
    if not isinstance(graph, str | PathLike) or any(map(is_type, (params or {}).values())):
        raise InputError("run_to_folder needs the graph and its nodes in files. Use `Graph.save`.")
    is_list = isinstance(sources, Iterable) and not isinstance(sources, str)
    given = list(cast(Any, sources)) if is_list else [without_numpy(sources)]
    if not given or not all(isinstance(source, str | PathLike | int) for source in given):
        raise InputError("run_to_folder needs at least one source, and each as a path or address.")
    if processes is not None and processes < 1:
        raise InputError(f"processes must be 1 or more, not {processes}.")
    source = GraphSource(str(graph), params=params or {})
    folder = expanded(checked("out", out)) if out else None
    batch = Batch(
        *(source, list(map(str, given)), folder, Options.of(**options)),
        is_list=is_list,
        resume=resume,
        processes=processes,
        cluster=cluster,
        split=split,
    )
    if batch.is_single:
        outcomes = batch.skipped or [outcome_of(job, asdict(job.run())) for job in batch.jobs]
        if no_tracks := batch.jobs and outcomes[0].record["no_tracks"]:
            log.warning("%s", NoTracks(**no_tracks))
    else:
        outcomes = batch.run()
    for aside in batch.kept_results():
        log.warning("an earlier result is kept in %s", aside)
    return outcomes
