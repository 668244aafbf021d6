"""Runs graphs on labelled sequences and scores them, for sweeps and comparisons."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from statistics import mean, stdev
from typing import Any

import numpy as np

from ..batch.graph_source import GraphSource
from ..batch.pools import Died, Pool
from ..errors import InputError, NodeError, log
from ..evaluate.measures import Sums, measures, sums_of
from ..evaluate.scoring import pair_frames
from ..evaluate.sides import side_of_run
from ..graph import Graph
from ..inputs.feed import Feed
from ..labels import read_tracks
from ..labels.folders import truth_file
from ..messages import Tracks, geometry
from ..models import ModelName
from ..paths import expanded
from ..pipeline import Pipeline
from ..runtime.threads import cores

# A scene may well be empty at its end, but seldom for longer than the rest of this.
_LABELLED_SHARE = 0.75


@dataclass(frozen=True)
class Labelled:
    """A sequence folder, or a file of detections in one."""

    source: Path
    truth: Path
    name: str
    frames: slice = field(default_factory=lambda: slice(None))
    fps: float | None = None

    @classmethod
    def at(
        cls, given: str | Path, frames: slice = slice(None), fps: float | None = None
    ) -> "Labelled":
        path = expanded(given).absolute()
        if not path.exists():
            raise InputError(f"there is no sequence folder {given}.")
        for folder in (path,) if path.is_dir() else path.parents[:2]:
            if truth := truth_file(folder):
                return cls(path, truth, folder.resolve().name, frames, fps)
        raise InputError(
            f"{given} has no labels to score against. Give a folder that holds the footage as "
            "video.mp4, and its labels as gt/gt.txt."
        )

    def check(self, graph: Graph) -> range:
        """Gives the frames that a run will have."""
        if not (
            (link := graph.trace(graph.outputs.get("tracks")))
            and graph.port_at(link).kind is Tracks
        ):
            raise InputError(f"the graph '{graph.name}' has no output `tracks` to score.")
        with closing(Feed(graph.inputs, self.source, {}, frames=self.frames, fps=self.fps)) as feed:
            return feed.wanted[: feed.length or 0]

    def warn_if_labels_end_early(self, wanted: range) -> None:
        end = max(read_tracks(self.truth), default=-1) + 1
        if wanted and wanted[int(_LABELLED_SHARE * len(wanted))] >= end > 0:
            log.warning(
                "the labels of %s end after %d of its %d frames, so every later track counts as "
                "a false one. If the rest was not labelled, add --frames :%d",
                *(self.name, end, wanted[-1] + 1, end),
            )


@dataclass(frozen=True)
class Scored:
    """One graph, on one sequence, with one seed."""

    sums: Sums
    frames: int
    seconds: float
    """In the nodes."""


@dataclass(frozen=True)
class Scores:
    """One graph's, by sequence and seed; or why it has none."""

    runs: dict[Path, list[Scored]]
    error: str | None = None

    def by_seed(self, sequences: Sequence[Labelled]) -> list[dict[str, Any]]:
        """Pooled over these, with `ms` for the time a frame."""
        return [
            measures([run.sums for run in runs])
            | {"ms": 1000 * sum(r.seconds for r in runs) / max(sum(r.frames for r in runs), 1)}
            for runs in zip(*(self.runs[sequence.source] for sequence in sequences), strict=True)
        ]

    def summary(self, sequences: Sequence[Labelled], names: Sequence[str] = ()) -> dict[str, Any]:
        """The mean of each measure over the seeds, and with several, its deviation as NAME_sd."""
        seeds, found = self.by_seed(sequences), dict[str, Any]()
        for name in names or seeds[0]:
            values = [scores[name] for scores in seeds if scores[name] is not None]
            found[name] = round(mean(values), 4) if values else None
            if len(seeds) > 1:
                found[f"{name}_sd"] = round(stdev(values), 4) if len(values) > 1 else None
        return found


@dataclass
class Trials:
    sequences: Sequence[Labelled]
    pool: Pool
    seeds: int = 1
    iou: float = 0.5
    cache: Path | None = None
    """With one, work that graphs share is done once. Their times then mean nothing."""
    progress: Callable[[int], None] = lambda runs: None
    _warm: bool = False

    def score(self, graphs: Sequence[GraphSource]) -> list[Scores]:
        self.pool.provide(name for source in graphs for name in _named_models(source))
        runs = [(number, seed) for number in range(len(graphs)) for seed in range(self.seeds)]
        # One run of each sequence fills the cache for the others.
        rounds = [runs[:1], runs[1:]] if self.cache and not self._warm else [runs]
        self._warm = True
        results: dict[tuple[int, Path, int], Scored | str] = {}
        for some in filter(None, rounds):
            pieces = (
                min(-(-self.pool.size // len(self.sequences)), len(some))
                if self.cache
                else len(some)
            )
            jobs = [(s, some[k::pieces]) for s in self.sequences for k in range(pieces)]
            spare = self.cache and self.pool.is_local and len(jobs) < self.pool.size
            workers = max(min(self.pool.size, cores()) // len(jobs), 1) if spare else 1
            tasks = [
                partial(
                    _score, [(graphs[n], seed) for n, seed in own], s, self.iou, self.cache, workers
                )
                for s, own in jobs
            ]
            for task, outcome in self.pool.run(tasks):
                sequence, own = jobs[task]
                found = [outcome.reason] * len(own) if isinstance(outcome, Died) else outcome
                results |= {
                    (n, sequence.source, seed): f for (n, seed), f in zip(own, found, strict=True)
                }
                self.progress(len(own))
        return [self._gathered(results, number) for number in range(len(graphs))]

    def _gathered(self, results: dict[tuple[int, Path, int], Scored | str], number: int) -> Scores:
        runs: dict[Path, list[Scored]] = {}
        for sequence in self.sequences:
            for seed in range(self.seeds):
                if isinstance(run := results[number, sequence.source, seed], str):
                    return Scores({}, f"{sequence.name}: {run}")
                runs.setdefault(sequence.source, []).append(run)
        return Scores(runs)


def _named_models(source: GraphSource) -> list[ModelName]:
    try:
        return source.build().named_models()
    except InputError:
        # Its trial reports the mistake.
        return []


def _score(
    runs: list[tuple[GraphSource, int]],
    sequence: Labelled,
    iou: float,
    cache: Path | None,
    workers: int,
) -> list[Scored | str]:
    results, truth = list[Scored | str](), None
    for source, seed in runs:
        try:
            truth = truth or read_tracks(sequence.truth)
            with source.unpacked() as graph:
                run = Pipeline(graph).run(
                    sequence.source,
                    frames=sequence.frames,
                    fps=sequence.fps,
                    seed=seed,
                    workers=workers,
                    cache=cache or False,
                )
                side = side_of_run(run)
            found = {index: _as_written(tracks) for index, tracks in side.tracks.items()}
            paired = pair_frames(
                truth, replace(side, tracks=found), sequence.truth, sequence.frames
            )
            sums = sums_of(paired, iou)
            results.append(Scored(sums, len(found), sum(run.node_seconds.values())))
        except (InputError, NodeError) as error:
            results.append(str(error))
    return results


def _as_written(tracks: Tracks) -> Tracks:
    """As `tracks.txt` would have them, so that the scores are those of `eval`."""
    boxes = geometry.from_xywh(geometry.to_xywh(tracks.boxes).round(2))
    rows = np.argsort(tracks.ids)
    rows = rows[geometry.areas(boxes)[rows] > 0]
    written = Tracks(boxes[rows], tracks.ids[rows], confidence=tracks.confidence[rows])
    return written.with_columns(label=tracks["label"][rows]) if "label" in tracks else written
