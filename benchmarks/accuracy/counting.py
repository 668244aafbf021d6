"""Counts at lines against the labels' own crossings, and speeds against a scene of known truth."""

import csv
from collections import Counter, deque
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import visiongraph
from visiongraph import Tracks
from visiongraph.labels import read_tracks
from visiongraph.media.sequence import read_info

from ..support.common import Table
from ..support.datasets import PEOPLE, Clip
from ..support.ground import GROUND, SPEEDS, walkers_on_the_ground

Line = tuple[float, float, float, float]
Crossings = Counter[tuple[str, str]]

_DIRECTIONS = ("leftward", "rightward"), ("upward", "downward")
_PETS_ACROSS, _PETS_DOWN = (200, 384, 560), (250, 350)
_GRAPHS: dict[str, tuple[str, dict[str, Any]]] = {
    "`count`": ("count", {}),
    "with `classes=[person]`": ("count", {"classes": ["person"]}),
    "`count-people`": ("count-people", {}),
}


def lines_of(clip: Clip) -> dict[str, Line]:
    width, height = read_info(clip.folder).size or (0, 0)
    is_pets = clip == PEOPLE[0]
    across = _PETS_ACROSS if is_pets else (width // 4, width // 2, 3 * width // 4)
    lines: dict[str, Line] = {f"x = {x}": (x, 0, x, 2 * height) for x in across}
    return lines | {f"y = {y}": (0, y, width, y) for y in _PETS_DOWN if is_pets}


def labelled_crossings(truth: Mapping[int, Tracks], lines: Mapping[str, Line]) -> Crossings:
    """Each time that a label's feet change sides."""
    crossings: Crossings = Counter()
    last: dict[int, tuple[float, float]] = {}
    for _, people in sorted(truth.items()):
        people = people[people.confidence > 0]
        for key, (x1, _, x2, y2) in zip(people.ids.tolist(), people.boxes.tolist(), strict=True):
            before, last[key] = last.get(key), ((x1 + x2) / 2, y2)
            for name, line in lines.items() if before else ():
                axis = int(name.startswith("y"))
                if before and (before[axis] > line[axis]) != (now := last[key][axis] > line[axis]):
                    crossings[name, _DIRECTIONS[axis][now]] += 1
    return crossings


def counted(graph: str, clip: Clip, params: Mapping[str, Any], **options: Any) -> Crossings:
    loaded = visiongraph.load(graph, {"lines": lines_of(clip), **params})
    [last] = deque(loaded.run(clip.source, **options), 1)
    totals = last["lines"].totals.items()
    return Counter({(name, way): int(n) for name, ways in totals for way, n in ways.items()})


def table() -> Table:
    """A row for each clip, and one for the errors of all clips together."""
    counts = {}
    for clip in PEOPLE:
        truth = labelled_crossings(read_tracks(clip.folder / "gt/gt.txt"), lines_of(clip))
        found = (counted(graph, clip, params) for graph, params in _GRAPHS.values())
        errors = [(truth - ours).total() + (ours - truth).total() for ours in found]
        counts[clip.folder.name] = [truth.total(), *errors]
    counts["pooled"] = [sum(column) for column in zip(*counts.values(), strict=True)]
    rows: Table = [("Errors by line and direction", "Labelled crossings", *_GRAPHS)]
    for name, (labelled, *errors) in counts.items():
        rows.append((name, str(labelled), *(f"{n} ({n / labelled:.1%})" for n in errors)))
    return rows


def measured_speeds(tracker: str) -> list[float]:
    """The mean speed of each track in the table that `count` writes, in order of appearance."""
    scene = walkers_on_the_ground()
    with TemporaryDirectory() as folder:
        graph = visiongraph.load("count", {"tracker": tracker, "ground": GROUND})
        deque(graph.run(scene, fps=scene.fps, folder=folder), 0)
        rows = csv.DictReader(Path(folder, "count-tracks.csv").read_text("utf-8").splitlines())
        return [float(row["mean_speed_m_s"] or "nan") for row in rows]


def speeds() -> Table:
    rows: Table = [("Tracker", "Tracks", "Mean speeds, m/s", "Largest error")]
    rows.append(("The truth", str(len(SPEEDS)), ", ".join(f"{v:.2f}" for v in SPEEDS), ""))
    for tracker in ("track-objects", "motion"):
        found = measured_speeds(tracker)
        error = abs(np.divide(found, SPEEDS) - 1).max() if len(found) == len(SPEEDS) else np.nan
        listed = ", ".join(f"{speed:.2f}" for speed in found)
        rows.append((f"`{tracker}`", str(len(found)), listed, f"{error:.1%}"))
    return rows
