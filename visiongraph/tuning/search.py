"""A whole sweep: checks what was asked for, runs the trials and writes the files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ..batch.graph_source import GraphSource
from ..batch.pools import open_pool
from ..errors import InputError, optional_library, suggest
from ..runs.execution import Progress, no_progress
from ..runs.folder import require_free, require_writable, unused
from ..runtime.threads import cores
from .sequences import sequences_at, told_apart
from .space import dimension
from .sweep import MEASURES, Row, Sweep
from .sweep_files import FILES, write_files
from .trials import Labelled, TrialOptions, Trials


class Search:
    """A checked sweep over the whole grid, or over `trials` settings that Optuna chooses."""

    def __init__(
        self,
        source: GraphSource,
        grids: Sequence[str],
        sequences: Sequence[str],
        holdout: Sequence[str] = (),
        frames: slice = slice(None),
        fps: float | None = None,
        metric: str = "HOTA",
        trials: int | None = None,
        out: Path | None = None,
    ) -> None:
        if metric not in (higher_is_better := set(MEASURES) - {"IDSW", "FP", "FN"}):
            raise InputError(f"--metric {metric}: {suggest(metric, higher_is_better)}")
        # A grid may set a parameter without a default, so only Optuna's ranges need the graph yet.
        searched = source.build() if trials else None
        space = [dimension(text, searched, searching=bool(trials)) for text in grids]
        if len({d.name for d in space}) < len(space):
            raise InputError("two grids have the same name. List all of its values in one.")
        for name in source.settings.keys() & {d.name for d in space}:
            raise InputError(f"{name} is in both --set and --grid. Leave one out.")
        choosing, held_out = _split(sequences, holdout, frames, fps)
        self.sweep = Sweep(source, space, choosing, held_out, metric)
        self._sequences, self._trials = [*choosing, *held_out], trials
        if trials:
            optional_library("optuna", "pip install optuna")
            settings = [{d.name: value} for d in space for value in d.values]
        else:
            settings = self.sweep.combinations()
        self._graphs = list(map(self.sweep.checked, settings))
        self.graph = self._graphs[0].build()
        for sequence in self._sequences:
            sequence.warn_if_labels_end_early(sequence.check(self.graph))
        self.folder = out or unused(Path("runs") / f"{self.graph.name}-sweep")
        require_free(self.folder, FILES)

    def run(self, options: TrialOptions, progress: Progress = no_progress) -> tuple[list[Row], Row]:
        """Write the sweep's files. Return each setting's row, and that of the unchanged graph."""
        sweep, count = self.sweep, 1 + (self._trials or len(self._graphs))
        with open_pool(options.processes or cores(), options.cluster) as pool:
            require_writable(self.folder)
            with TemporaryDirectory(
                prefix=".shared-", dir=self.folder, ignore_cleanup_errors=True
            ) as shared:
                options = replace(options, cache=options.cache or Path(shared).absolute())
                trials = Trials(self._sequences, pool, options, count, progress)
                if self._trials:
                    rows, [before] = sweep.search(trials, self._trials), sweep.tried(trials, [{}])
                else:
                    *rows, before = sweep.tried(trials, [*sweep.combinations(), {}], self._graphs)
        write_files(self.folder, sweep, rows)
        return rows, before


def _split(
    names: Sequence[str], holdout: Sequence[str], frames: slice, fps: float | None
) -> tuple[list[Labelled], list[Labelled]]:
    """Return the sequences to choose on, and those held out by a path or by a listed one's name."""
    listed = {s.source.resolve(): s for s in sequences_at(names, frames, fps)}
    held: dict[Path, Labelled] = {}
    for name in holdout:
        named = [s for s in listed.values() if s.name == name]
        held |= {s.source.resolve(): s for s in named or sequences_at([name], frames, fps)}
    truths = {sequence.truth.resolve() for sequence in held.values()}
    choosing = [s for s in listed.values() if s.truth.resolve() not in truths]
    if not choosing:
        raise InputError("every sequence is held out, so there is none to choose on.")
    both = told_apart([*choosing, *held.values()])
    return both[: len(choosing)], both[len(choosing) :]
