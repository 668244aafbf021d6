"""Runs graphs on labelled sequences and scores them, for sweeps and comparisons."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from itertools import product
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
from ..inputs.feed import Feed, first_port
from ..labels import read_tracks
from ..labels.folders import truth_file
from ..messages import Image, Tracks, geometry
from ..models import ModelName
from ..paths import expanded
from ..pipeline import Pipeline
from ..runs.execution import Progress, no_progress
from ..runtime.threads import cores

# Labels that end before this share of a sequence were probably left unfinished.
_LABELLED_SHARE = 0.75


@dataclass(frozen=True)
class Labelled:
    """A sequence folder, or a file of detections in one."""

    source: Path
    truth: Path
    name: str
    frames: slice
    fps: float | None
    folder: Path
    with_footage: bool = False
    """Whether the folder's pictures also feed an image input that is not the graph's main one."""

    @classmethod
    def at(cls, given: str | Path, frames: slice, fps: float | None) -> "Labelled":
        path = expanded(given).absolute()
        if not path.exists():
            raise InputError(f"there is no sequence folder {given}.")
        for folder in (path,) if path.is_dir() else path.parents[:2]:
            if truth := truth_file(folder):
                return cls(path, truth, folder.resolve().name, frames, fps, folder)
        raise InputError(
            f"{given} has no labels to score against. Give a folder that holds the footage as "
            "video.mp4, and its labels as gt/gt.txt, or a folder of such folders."
        )

    def inputs_for(self, graph: Graph) -> dict[str, Path]:
        """What feeds the graph's other inputs."""
        name = footage_input(graph) if self.with_footage else None
        return {name: self.folder} if name else {}

    def check(self, graph: Graph) -> range:
        """Raise if the graph cannot be scored here, or else return the frames that it will get."""
        link = graph.trace(graph.outputs.get("tracks"))
        if not (link and graph.port_at(link).kind is Tracks):
            raise InputError(f"the graph '{graph.name}' has no output `tracks` to score.")
        inputs = self.inputs_for(graph)
        with closing(
            Feed(graph.inputs, self.source, inputs, frames=self.frames, fps=self.fps)
        ) as feed:
            return feed.wanted[: feed.length or 0]

    def warn_if_labels_end_early(self, wanted: range) -> None:
        end = max(read_tracks(self.truth), default=-1) + 1
        if wanted and wanted[int(_LABELLED_SHARE * len(wanted))] >= end > 0:
            log.warning(
                "the labels of %s end after %d of its %d frames, so every later track counts as "
                "a false one. If the rest was not labelled, add --frames :%d",
                *(self.name, end, wanted[-1] + 1, end),
            )


def footage_input(graph: Graph) -> str | None:
    """The input for pictures of a graph whose main input takes something else."""
    images = [port.name for port in graph.inputs.values() if port.kind is Image]
    return images[0] if images and first_port(graph.inputs).kind is not Image else None


@dataclass(frozen=True)
class Scored:
    """The result of one graph on one sequence with one seed."""

    sums: Sums
    frames: int
    node_seconds: float
    digest: bytes
    """Equal for runs that give the same ids and boxes."""


@dataclass(frozen=True)
class Scores:
    """One graph's results by sequence and seed, or the error that left it without any."""

    runs: dict[Path, list[Scored]]
    error: str | None = None

    def by_seed(self, sequences: Sequence[Labelled]) -> list[dict[str, Any]]:
        """Return the measures of each seed, pooled over the sequences, with `ms` per frame."""
        return [
            measures([run.sums for run in runs])
            | {"ms": 1000 * sum(r.node_seconds for r in runs) / max(sum(r.frames for r in runs), 1)}
            for runs in zip(*(self.runs[sequence.source] for sequence in sequences), strict=True)
        ]

    def summary(self, sequences: Sequence[Labelled], names: Sequence[str] = ()) -> dict[str, Any]:
        """Average each measure over the seeds. With several, NAME_sd is its standard deviation."""
        seeds, found = self.by_seed(sequences), dict[str, Any]()
        for name in names or seeds[0]:
            values = [scores[name] for scores in seeds if scores[name] is not None]
            found[name] = round(mean(values), 4) if values else None
            if len(seeds) > 1:
                found[f"{name}_sd"] = round(stdev(values), 4) if len(values) > 1 else None
        return found


@dataclass(frozen=True)
class TrialOptions:
    seeds: int = 1
    iou: float = 0.5
    cache: Path | None = None
    """With a cache, work that graphs share is done once, so their times mean nothing."""
    processes: int | None = None
    cluster: str | None = None

    def __post_init__(self) -> None:
        for name, count in (("seeds", self.seeds), ("processes", self.processes)):
            if count is not None and not (isinstance(count, int) and count >= 1):
                raise InputError(f"{name} must be a whole number of 1 or more, not {count!r}.")
        if not 0 < self.iou <= 1:
            raise InputError(f"iou must be above 0 and at most 1, not {self.iou}.")


@dataclass
class Trials:
    sequences: Sequence[Labelled]
    pool: Pool
    options: TrialOptions
    graphs_expected: int
    progress: Progress = no_progress
    _runs_done: int = 0

    def score(self, graphs: Sequence[GraphSource]) -> list[Scores]:
        self.pool.provide(name for source in graphs for name in _named_models(source))
        seeds, cache, pool = range(self.options.seeds), self.options.cache, self.pool
        total = self.graphs_expected * len(seeds) * len(self.sequences)
        self.progress(self._runs_done, total)
        runs = list(product(range(len(graphs)), seeds))
        # One run of each sequence fills the cache for the others.
        rounds = [runs[:1], runs[1:]] if cache and not self._runs_done else [runs]
        results: dict[tuple[int, Path, int], Scored | str] = {}
        for some in filter(None, rounds):
            per_sequence = math.ceil(pool.size / len(self.sequences))
            pieces = min(per_sequence, len(some)) if cache else len(some)
            jobs = [(s, some[k::pieces]) for s in self.sequences for k in range(pieces)]
            has_spare_cores = cache and pool.is_local and len(jobs) < pool.size
            workers = max(min(pool.size, cores()) // len(jobs), 1) if has_spare_cores else 1
            score = partial(_score, iou=self.options.iou, cache=cache, workers=workers)
            tasks = [partial(score, [(graphs[n], seed) for n, seed in part], s) for s, part in jobs]
            for task, outcome in pool.run(tasks):
                sequence, part = jobs[task]
                found = [outcome.reason] * len(part) if isinstance(outcome, Died) else outcome
                for (number, seed), scored in zip(part, found, strict=True):
                    results[number, sequence.source, seed] = scored
                self._runs_done += len(part)
                self.progress(self._runs_done, total)
        return [self._gathered(results, number) for number in range(len(graphs))]

    def _gathered(self, results: dict[tuple[int, Path, int], Scored | str], number: int) -> Scores:
        runs: dict[Path, list[Scored]] = {}
        for sequence, seed in product(self.sequences, range(self.options.seeds)):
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
                    inputs=sequence.inputs_for(graph),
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
            results.append(Scored(sums, len(found), sum(run.node_seconds.values()), _digest(found)))
        except (InputError, NodeError) as error:
            results.append(str(error))
    return results


def _digest(frames: dict[int, Tracks]) -> bytes:
    digest = sha256()
    for index, tracks in sorted(frames.items()):
        digest.update(np.c_[np.full(len(tracks), index), tracks.ids, tracks.boxes].tobytes())
    return digest.digest()


def _as_written(tracks: Tracks) -> Tracks:
    """Round the tracks as `tracks.txt` does, so that the scores equal those of `eval`."""
    boxes = geometry.from_xywh(geometry.to_xywh(tracks.boxes).round(2))
    rows = np.argsort(tracks.ids)
    rows = rows[geometry.areas(boxes)[rows] > 0]
    written = Tracks(boxes[rows], tracks.ids[rows], confidence=tracks.confidence[rows])
    return written.with_columns(label=tracks["label"][rows]) if "label" in tracks else written
