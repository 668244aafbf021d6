"""Every graph's scores on short excerpts. A test holds the graphs to `scores.json`.

`python -m benchmarks.accuracy.gate [GRAPH...]` rewrites that file, if no graph is under its floor.
"""

import json
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import visiongraph
from visiongraph import Tracks
from visiongraph.evaluate.measures import measures, sums_of
from visiongraph.evaluate.pairing import pair_up
from visiongraph.labels import read_tracks

from ..support.datasets import (
    DETECTION_GRAPHS,
    DETECTION_SETS,
    FACES,
    MODELS,
    PEOPLE,
    cache_folder,
    pooled,
)
from .counting import labelled_crossings, lines_of
from .ordinary import FOLDER, excerpt_scores

SCORES_FILE = Path(__file__).with_name("scores.json")
TOLERANCE = 0.5
"""Other processors and library versions round differently."""
Scores = dict[str, float]
_TRACKING = ["HOTA", "MOTA", "IDF1"]

# For each case: its clips, how many frames of each, and the overlap of a match.
SEQUENCE_CASES = {
    "motion on PETS09-S2L1": (PEOPLE[:1], 250, 0.5),
    **{
        f"{g} on {name}": (clips, 150, 0.5)
        for g in DETECTION_GRAPHS
        for name, clips in DETECTION_SETS.items()
    },
    "people-onnx on people": (PEOPLE, 60, 0.5),
    "faces-onnx on faces": (FACES, 120, 0.3),
    "karlsson-faces on faces": (FACES[1:], 120, 0.3),
    **{f"karlsson-faces-{v} on Girl": (FACES[2:3], 300, 0.3) for v in ("pf", "nn", "paper")},
    "karlsson-people on PETS09-S2L1": (PEOPLE[:1], 200, 0.5),
    **{f"karlsson-people-{v} on PETS09-S2L1": (PEOPLE[:1], 80, 0.5) for v in ("pf", "nn", "paper")},
    "wu-nevatia on people": (PEOPLE, 40, 0.5),
    **{f"wu-nevatia-{v} on PETS09-S2L1": (PEOPLE[:1], 60, 0.5) for v in ("full-body", "paper")},
    **{f"girondel{v} on PETS09-S2L1": (PEOPLE[:1], 250, 0.5) for v in ("", "-overlap", "-paper")},
    "track-people on people": (PEOPLE[1:], 40, 0.5),
    # 29 seconds with many occlusions. The tracker remembers 3 seconds, and looks 6.4 ahead.
    "track-people on PETS09-S2L1": (PEOPLE[:1], 200, 0.5),
    "track-objects on TUD-Campus": (PEOPLE[2:3], 40, 0.5),
    "track-faces on faces": (FACES[1:], 100, 0.3),
    **{f"people{v} on people": (PEOPLE, 100, 0.5) for v in ("", "-live")},
    **{f"faces{v} on faces": (FACES, 220, 0.3) for v in ("", "-live")},
    "mix on PETS09-S2L1": (PEOPLE[:1], 60, 0.5),
    "redact on David": (FACES[1:2], 40, 0.3),
    "follow on David": (FACES[1:2], 100, 0.5),
    "verma on faces": (FACES, 140, 0.3),
    **{f"verma-{v} on Girl": (FACES[2:3], 300, 0.3) for v in ("frame-based", "no-pose", "paper")},
    "bhandarkar-cascade on faces": (FACES[1:], 120, 0.3),
    **{f"bhandarkar{v} on Girl": (FACES[2:3], 120, 0.3) for v in ("", "-paper")},
    # Once it drifts, a processor's rounding decides its score.
    "bhandarkar-flow-only on Girl": (FACES[2:3], 80, 0.3),
}

# On the everyday clips: the class to find, and how many frames, which take in the first labels.
EVERYDAY_CASES = {
    "track-people on ordinary": ("person", 20),
    # It searches on every tenth frame only, and so needs longer.
    "people on ordinary": ("person", 55),
    **{f"{graph} on ordinary": ("face", 20) for graph in ("track-faces", "faces")},
}

# Counts at five lines, in both directions: each graph's settings.
COUNT_CASES: dict[str, dict[str, Any]] = {
    "count on PETS09-S2L1": {"classes": ["person"]},
    "count-people on PETS09-S2L1": {},
}
_COUNTED_CLIP, _COUNTED_FRAMES = PEOPLE[0], 160

CAR_CASE = "track-objects on cars"
# The data has no footage with labelled vehicles, so these boxes on `empty-dashcam` are
# model-labelled: read off enlarged frames, without any detector. For each frame's index and each
# id: x1, y1, x2, y2. Oncoming cars and those that are more than half hidden are left out.
_CARS = {
    10: {1: (133, 167, 184, 204), 2: (215, 171, 263, 204), 3: (293, 169, 339, 210)},
    30: {
        1: (145, 167, 192, 201),
        2: (223, 170, 265, 200),
        3: (292, 168, 338, 210),
        4: (80, 166, 147, 262),
    },
    50: {
        1: (160, 171, 200, 201),
        2: (229, 173, 268, 202),
        3: (292, 172, 339, 213),
        4: (80, 169, 183, 245),
    },
    70: {2: (235, 171, 271, 196), 3: (293, 169, 340, 212), 4: (106, 168, 207, 231)},
    90: {2: (241, 171, 272, 196), 3: (294, 168, 344, 213), 4: (142, 169, 223, 222)},
    110: {2: (248, 171, 274, 195), 3: (294, 169, 347, 216), 4: (170, 170, 237, 215)},
    130: {2: (255, 172, 281, 192), 3: (297, 168, 352, 216), 4: (196, 169, 251, 208)},
    149: {2: (262, 170, 286, 189), 3: (296, 167, 357, 220), 4: (216, 170, 262, 204)},
}
CASES = [*SEQUENCE_CASES, *EVERYDAY_CASES, *COUNT_CASES, CAR_CASE]

# The least scores at which a graph is of use. They are not measured, and do not follow a loss.
_RECOMMENDED = {"MOTA": 45, "IDF1": 60, "F1": 75}
_METHOD = {"MOTA": 20, "IDF1": 40}
# The papers' variants exist to show what is lost without some part of a method.
_REDUCED = {"MOTA": 10, "IDF1": 30}
# Their false alarms are the cost of missing nothing.
_COVERING = {"recall": 97, "IDF1": 50}
PAPER_VARIANTS = [
    *(f"karlsson-{kind}-{v}" for kind in ("faces", "people") for v in ("pf", "nn", "paper")),
    *(f"wu-nevatia-{variant}" for variant in ("full-body", "paper")),
    *(f"girondel-{variant}" for variant in ("overlap", "paper")),
    *(f"verma-{variant}" for variant in ("frame-based", "no-pose", "paper")),
    *(f"bhandarkar-{variant}" for variant in ("flow-only", "paper")),
]
FLOORS = {
    **dict.fromkeys(["track-people", "track-faces", "people-onnx", "faces-onnx"], _RECOMMENDED),
    "track-objects": _RECOMMENDED | {"right class": 90},
    **dict.fromkeys(["count", "count-people"], _RECOMMENDED | {"count accuracy": 80}),
    "redact": _COVERING,
    **dict.fromkeys(["people", "people-live"], _RECOMMENDED | {"F1": 45}),
    **dict.fromkeys(["faces", "faces-live"], _RECOMMENDED | {"F1": 50}),
    **dict.fromkeys(
        [*DETECTION_GRAPHS, "motion", "mix", "follow", "girondel", "wu-nevatia"], _METHOD
    ),
    **dict.fromkeys(["karlsson-faces", "karlsson-people", "verma"], _METHOD),
    **dict.fromkeys(["bhandarkar", "bhandarkar-cascade"], _METHOD),
    **dict.fromkeys(PAPER_VARIANTS, _REDUCED),
}


def graph_of(case: str) -> str:
    return case.split(" on ")[0]


def shortfalls(case: str, scores: Scores) -> list[str]:
    floors = {name: floor for name, floor in FLOORS[graph_of(case)].items() if name in scores}
    if not floors:
        return [f"{case}: none of its scores has a floor"]
    return [
        f"{case}: {name} {scores[name]} is under its floor of {floor}"
        for name, floor in floors.items()
        if not scores[name] >= floor
    ]


def measure(case: str, workers: int = 1) -> Scores:
    if case in SEQUENCE_CASES:
        scores = _sequence_scores(case, workers)
    elif case in COUNT_CASES:
        scores = _count_scores(case, workers)
    elif case == CAR_CASE:
        scores = _car_scores(workers)
    else:
        scores = excerpt_scores(visiongraph.load(graph_of(case)), *EVERYDAY_CASES[case])
    return {name: round(score, 2) for name, score in scores.items()}


def _sequence_scores(case: str, workers: int) -> Scores:
    name, (clips, frames, iou) = graph_of(case), SEQUENCE_CASES[case]
    params = {"model": MODELS[name]} if name in MODELS else {}
    if name == "follow":
        params["boxes"] = clips[0].folder / "groundtruth_rect.txt"
    graph = visiongraph.load(name, params)
    # Variants of a graph then share its detections.
    cache = cache_folder().name if name not in DETECTION_GRAPHS else False
    excerpts = [replace(clip, most_frames=frames) for clip in clips]
    tracks = {clip: clip.tracks(graph, cache=cache, workers=workers) for clip in excerpts}
    scores = pooled(tracks, iou)
    return {key: scores[key] for key in _TRACKING + ["recall"] * ("recall" in FLOORS[name])}


def _count_scores(case: str, workers: int) -> Scores:
    """Count accuracy is 100 less the errors, by line and direction, per 100 labelled crossings."""
    clip = replace(_COUNTED_CLIP, most_frames=_COUNTED_FRAMES)
    lines, frames = lines_of(_COUNTED_CLIP), clip.frames
    graph = visiongraph.load(graph_of(case), {"lines": lines, **COUNT_CASES[case]})
    results = list(graph.run(clip.source, frames=slice(frames.stop), workers=workers))
    totals = results[-1]["lines"].totals
    counted = Counter({(line, way): int(n) for line in totals for way, n in totals[line].items()})
    truth = read_tracks(clip.folder / "gt/gt.txt")
    labelled = labelled_crossings({index: truth[index] for index in frames}, lines)
    errors = (labelled - counted).total() + (counted - labelled).total()
    scores = pooled({clip: {result.frame.index: result["tracks"] for result in results}})
    accuracy = 100 * (1 - errors / labelled.total())
    return {name: scores[name] for name in _TRACKING} | {"count accuracy": accuracy}


def _car_scores(workers: int) -> Scores:
    """The scores on the labelled frames, with the share of the boxes there that are called cars."""
    run = visiongraph.load("track-objects").run(FOLDER / "empty-dashcam/video.mp4", workers=workers)
    found = {result.frame.index: result["tracks"] for result in run if result.frame.index in _CARS}
    truth = {index: Tracks(list(cars.values()), list(cars)) for index, cars in _CARS.items()}
    scores = measures([sums_of(pair_up(truth, found, mot17=False), 0.5)])
    labels = [label for tracks in found.values() if len(tracks) for label in tracks["label"]]
    right_class = 100 * labels.count("car") / max(len(labels), 1)
    return {name: scores[name] for name in _TRACKING} | {"right class": right_class}


if __name__ == "__main__":
    # Cases whose names start with an argument are measured again, or else all.
    known = json.loads(SCORES_FILE.read_text())
    stale = [c for c in CASES if c not in known or c.startswith(tuple(sys.argv[1:]) or "")]
    known |= {case: measure(case) for case in stale}
    if under := [line for case in CASES for line in shortfalls(case, known[case])]:
        sys.exit("\n".join([*under, "Nothing was written."]))
    lines = ",\n".join(f"  {json.dumps(case)}: {json.dumps(known[case])}" for case in CASES)
    SCORES_FILE.write_text(f"{{\n{lines}\n}}\n")
