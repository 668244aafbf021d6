"""Everyday clips: whether a graph finds the people or faces in them at all."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

import visiongraph
from visiongraph import Pipeline, Tracks, geometry
from visiongraph.media.footage import open_footage
from visiongraph.messages.arrays import Array

from ..support.common import DATA, Table
from ..support.datasets import cache_folder

FOLDER = DATA / "ordinary"
CHOSEN_ON = ["arcade", "checkouts", "concourse", "empty-cars", "helmet", "meeting", "room"]
HELD_OUT = ["backlit", "close-up", "empty-dashcam", "stage", "tennis"]
CLIPS = sorted(CHOSEN_ON + HELD_OUT)
EMPTY = [clip for clip in CLIPS if clip.startswith("empty")]
# For each class: the overlap of a match, and the share of the picture's height below which a box
# is no false alarm.
_RULES = {"person": (0.5, 0.08), "face": (0.3, 0.04)}
_IGNORED_OVERLAP, _FEWEST_LABELS = 0.3, 3


@dataclass(frozen=True)
class Outcome:
    """Of one clip."""

    found: int
    missed: int
    false_alarms: int
    ids: int

    @property
    def is_scored(self) -> bool:
        return self.found + self.missed >= _FEWEST_LABELS

    @property
    def f1(self) -> float:
        return 200 * self.found / (2 * self.found + self.missed + self.false_alarms)

    @property
    def recall(self) -> float:
        return 100 * self.found / (self.found + self.missed)


@cache
def labels_of(clip: str, kind: str) -> dict[int, tuple[Array, Array]]:
    """For the index of each labelled frame, the boxes to find and the boxes to ignore."""
    text = (FOLDER / clip / "labels.csv").read_text()
    rows = [row for row in csv.DictReader(text.splitlines()) if row["class"] == kind]
    length = open_footage(str(FOLDER / clip / "video.mp4")).count()

    def boxes(index: int, ignore: str) -> Array:
        own = (row for row in rows if (int(row["frame"]) - 1, row["ignore"]) == (index, ignore))
        return geometry.from_xywh(
            np.array([[r[k] for k in "xywh"] for r in own], float).reshape(-1, 4)
        )

    return {i: (boxes(i, "0"), boxes(i, "1")) for i in (length * k // 10 for k in (1, 3, 5, 7, 9))}


def outcome(
    labels: Mapping[int, tuple[Array, Array]], tracks: Mapping[int, Tracks], kind: str, height: int
) -> Outcome:
    least_overlap, least_height = _RULES[kind]
    found = missed = false_alarms = 0
    for index, (wanted, ignored) in labels.items():
        boxes = tracks[index].boxes
        overlap = geometry.iou(wanted, boxes)
        rows, columns = linear_sum_assignment(np.where(overlap >= least_overlap, -1 - overlap, 0))
        matched = columns[overlap[rows, columns] >= least_overlap]
        left = np.delete(boxes, matched, axis=0)
        excused = (geometry.iou(left, ignored) >= _IGNORED_OVERLAP).any(axis=1)
        excused |= geometry.sizes(left)[:, 1] < least_height * height
        found, missed = found + len(matched), missed + len(wanted) - len(matched)
        false_alarms += int((~excused).sum())
    ids = {key for own in tracks.values() for key in own.ids.tolist()}
    return Outcome(found, missed, false_alarms, len(ids))


def run_clip(
    graph: Pipeline, clip: str, kind: str, frames: int | None = None, cache: str | bool = False
) -> Outcome:
    """With `frames`, on the labels of only so many frames from the start."""
    results = list(graph.run(FOLDER / clip / "video.mp4", frames=slice(frames), cache=cache))
    tracks = {result.frame.index: result["tracks"] for result in results}
    labels = {index: own for index, own in labels_of(clip, kind).items() if index in tracks}
    return outcome(labels, tracks, kind, (results[0].frame.size or (0, 0))[1])


def excerpt_scores(graph: Pipeline, kind: str, frames: int) -> dict[str, float]:
    """For the score gate, on the start of each clip. A clip without labels there is left out."""
    clips = [
        clip
        for clip in CLIPS
        if any(len(w) for i, (w, _) in labels_of(clip, kind).items() if i < frames)
    ]
    outcomes = [run_clip(graph, clip, kind, frames) for clip in clips]
    f1, recall = (float(np.mean([getattr(o, name) for o in outcomes])) for name in ("f1", "recall"))
    return {"F1": f1, "recall": recall}


def mean_f1(outcomes: Mapping[str, Outcome], clips: Sequence[str] = CLIPS) -> float:
    return float(np.mean([o.f1 for clip, o in outcomes.items() if clip in clips and o.is_scored]))


def _outcomes(graph: str, kind: str, **params: Any) -> dict[str, Outcome]:
    """Of the clips that are scored, and of the empty ones."""
    loaded = visiongraph.load(graph, params)
    labelled = (sum(len(wanted) for wanted, _ in labels_of(clip, kind).values()) for clip in CLIPS)
    clips = [c for c, n in zip(CLIPS, labelled, strict=True) if n >= _FEWEST_LABELS or c in EMPTY]
    return {clip: run_clip(loaded, clip, kind, cache=cache_folder().name) for clip in clips}


def table(kind: str, neural: str, classical: str) -> Table:
    columns = {
        f"`{neural}`": _outcomes(neural, kind),
        "with `look_ahead=0`": _outcomes(neural, kind, look_ahead=0),
        f"`{classical}`": _outcomes(classical, kind),
    }
    every = list(columns.values())
    rows: Table = [("F1 (share found)", *columns)]
    for clip in (clip for clip, own in every[0].items() if own.is_scored):
        name = clip + ", held out" * (clip in HELD_OUT)
        rows.append((name, *(f"{own[clip].f1:.0f} ({own[clip].recall:.0f}%)" for own in every)))
    return [
        *rows,
        ("**Mean**", *(f"**{mean_f1(own):.1f}**" for own in every)),
        ("Mean of those held out", *(f"{mean_f1(own, HELD_OUT):.1f}" for own in every)),
        ("Tracks in the two empty clips", *(str(sum(own[c].ids for c in EMPTY)) for own in every)),
    ]


def papers() -> Table:
    graphs = dict.fromkeys(["wu-nevatia", "karlsson-people", "girondel", "motion"], "person")
    graphs |= dict.fromkeys(["verma", "karlsson-faces", "bhandarkar"], "face")
    rows: Table = [
        ("Graph", "Finds", "Mean F1", "Clips mostly missed", "Tracks in the empty clips")
    ]
    for graph, kind in graphs.items():
        own = _outcomes(graph, kind)
        recalls = [outcome.recall for outcome in own.values() if outcome.is_scored]
        missed = f"{sum(recall < 50 for recall in recalls)} of {len(recalls)}"
        what, ids = "faces" if kind == "face" else "people", sum(own[c].ids for c in EMPTY)
        rows.append((f"`{graph}`", what, f"{mean_f1(own):.1f}", missed, str(ids)))
    return rows
