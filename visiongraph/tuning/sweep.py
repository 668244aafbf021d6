"""Tries settings of a graph on labelled sequences, and chooses the best."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..batch.graph_source import GraphSource
from ..errors import InputError, optional_library
from ..runs.per_input import require_fit_for_several_inputs
from .space import Dimension
from .trials import Labelled, Scores, Trials

MEASURES = "HOTA", "MOTA", "IDF1", "DetA", "AssA", "IDSW", "FP", "FN", "precision", "recall"
MOST_COMBINATIONS = 100_000
# Optuna learns from each round. A fixed size keeps the search the same on any number of workers.
_ROUND = 4

Setting = dict[str, str]


@dataclass(frozen=True)
class Row:
    setting: Setting
    scores: dict[str, float]
    error: str | None
    by_sequence: dict[str, dict[str, float]] = field(default_factory=dict)
    """The scores on each sequence alone, held out or not."""


@dataclass
class Sweep:
    graph: GraphSource
    space: Sequence[Dimension]
    choosing: Sequence[Labelled]
    held_out: Sequence[Labelled]
    metric: str

    def combinations(self) -> list[Setting]:
        if (count := math.prod(len(d.values) for d in self.space)) > MOST_COMBINATIONS:
            raise InputError(f"the grids make {count:,} combinations. Search them with --trials N.")
        names = [dimension.name for dimension in self.space]
        product = itertools.product(*(dimension.values for dimension in self.space))
        return [dict(zip(names, values, strict=True)) for values in product]

    def checked(self, setting: Setting) -> GraphSource:
        source = self.graph.with_settings(setting).packed("--grid")
        if len(self.choosing) + len(self.held_out) > 1:
            require_fit_for_several_inputs(source.build("--grid"))
        return source

    def search(self, trials: Trials, count: int) -> list[Row]:
        optuna = optional_library("optuna", "pip install optuna")
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        study = optuna.create_study(
            direction="maximize", sampler=optuna.samplers.TPESampler(seed=0)
        )
        rows: list[Row] = []
        while len(rows) < count:
            asked = [study.ask() for _ in range(min(_ROUND, count - len(rows)))]
            settings = [{d.name: d.suggest(trial) for d in self.space} for trial in asked]
            for trial, row in zip(asked, self.tried(trials, settings), strict=True):
                failed = optuna.trial.TrialState.FAIL if row.error else None
                study.tell(trial, row.scores.get(self.metric), failed)
                rows.append(row)
        return rows

    def best(self, rows: Sequence[Row]) -> Row | None:
        """Return the first row with the best score on the sequences that are not held out."""
        scored = (row for row in rows if not row.error)
        return max(scored, key=lambda row: row.scores[self.metric], default=None)

    def tried(
        self, trials: Trials, settings: list[Setting], checked: Sequence[GraphSource] = ()
    ) -> list[Row]:
        """Score the settings. `checked` holds the graphs of the first ones, if already built."""
        graphs: list[GraphSource | str] = list(checked)
        for setting in settings[len(checked) :]:
            try:
                graphs.append(self.checked(setting))
            except InputError as error:
                # Values that are each in range may not fit together.
                graphs.append(str(error))
        scored = iter(trials.score([graph for graph in graphs if not isinstance(graph, str)]))
        results = (Scores({}, g) if isinstance(g, str) else next(scored) for g in graphs)
        return list(map(self._row, settings, results))

    def _row(self, setting: Setting, result: Scores) -> Row:
        if result.error:
            return Row(setting, {}, result.error)
        scores = result.summary(self.choosing, MEASURES)
        if self.held_out:
            held_out = result.summary(self.held_out, MEASURES)
            scores |= {f"holdout_{name}": score for name, score in held_out.items()}
        each = {s.name: result.summary([s], MEASURES) for s in (*self.choosing, *self.held_out)}
        return Row(setting, scores, None, each)
