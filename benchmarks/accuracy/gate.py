"""Every graph's scores on short excerpts. A test holds the graphs to `scores.json`.

`python -m benchmarks.accuracy.gate [GRAPH...]` rewrites that file, if no graph is under its floor.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import visiongraph

from ..support.datasets import (
    DETECTION_GRAPHS,
    DETECTION_SETS,
    FACES,
    MODELS,
    PEOPLE,
    cache_folder,
    pooled,
)
from .ordinary import excerpt_scores

SCORES_FILE = Path(__file__).with_name("scores.json")
TOLERANCE = 0.5
"""Other processors and library versions round differently."""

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
    "track-people on people": (PEOPLE, 40, 0.5),
    "track-objects on TUD-Campus": (PEOPLE[2:3], 40, 0.5),
    "track-faces on faces": (FACES[1:], 100, 0.3),
    **{f"people{v} on people": (PEOPLE, 100, 0.5) for v in ("", "-live")},
    **{f"faces{v} on faces": (FACES, 220, 0.3) for v in ("", "-live")},
    **{f"{g} on PETS09-S2L1": (PEOPLE[:1], 60, 0.5) for g in ("mix", "count-people")},
    "count on TUD-Campus": (PEOPLE[2:3], 20, 0.5),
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
CASES = [*SEQUENCE_CASES, *EVERYDAY_CASES]

# The least scores at which a graph is of use. They are not measured, and do not follow a loss.
_RECOMMENDED = {"MOTA": 45, "IDF1": 60, "F1": 75}
_METHOD = {"MOTA": 20, "IDF1": 40}
# These exist to show what is lost without some part of a method.
_REDUCED = {"MOTA": 10, "IDF1": 30}
# Their false alarms are the price of missing nothing.
_COVERING = {"recall": 97, "IDF1": 50}
FLOORS = {
    **dict.fromkeys(
        ["track-people", "track-faces", "people-onnx", "faces-onnx", "count-people", "count"],
        _RECOMMENDED,
    ),
    "track-objects": _RECOMMENDED,
    "redact": _COVERING,
    **dict.fromkeys(["people", "people-live"], _RECOMMENDED | {"F1": 45}),
    **dict.fromkeys(["faces", "faces-live"], _RECOMMENDED | {"F1": 50}),
    **dict.fromkeys(
        [*DETECTION_GRAPHS, "motion", "mix", "follow", "girondel", "wu-nevatia"], _METHOD
    ),
    **dict.fromkeys(["karlsson-faces", "karlsson-people", "verma"], _METHOD),
    **dict.fromkeys(["bhandarkar", "bhandarkar-cascade"], _METHOD),
    **{f"karlsson-{k}-{v}": _REDUCED for k in ("faces", "people") for v in ("pf", "nn", "paper")},
    **{f"wu-nevatia-{variant}": _REDUCED for variant in ("full-body", "paper")},
    **{f"girondel-{variant}": _REDUCED for variant in ("overlap", "paper")},
    **{f"verma-{variant}": _REDUCED for variant in ("frame-based", "no-pose", "paper")},
    **{f"bhandarkar-{variant}": _REDUCED for variant in ("flow-only", "paper")},
}


def shortfalls(case: str, scores: dict[str, float]) -> list[str]:
    floors = FLOORS[case.split(" on ")[0]]
    return [
        f"{case}: {name} {scores[name]} is under its floor of {floor}"
        for name, floor in floors.items()
        if name in scores and scores[name] < floor
    ]


def measure(case: str) -> dict[str, float]:
    name = case.split(" on ")[0]
    params = {"model": MODELS[name]} if name in MODELS else {}
    if name == "follow":
        params["boxes"] = SEQUENCE_CASES[case][0][0].folder / "groundtruth_rect.txt"
    graph = visiongraph.load(name, params)
    if case in EVERYDAY_CASES:
        scores = excerpt_scores(graph, *EVERYDAY_CASES[case])
        return {name: round(value, 2) for name, value in scores.items()}
    clips, frames, iou = SEQUENCE_CASES[case]
    # Variants of a graph then share its detections.
    cache = cache_folder().name if name not in DETECTION_GRAPHS else False
    excerpts = [replace(clip, most_frames=frames) for clip in clips]
    scores = pooled({clip: clip.tracks(graph, cache=cache, workers=1) for clip in excerpts}, iou)
    names = "HOTA", "MOTA", "IDF1", *["recall"] * ("recall" in FLOORS[name])
    return {own: round(scores[own], 2) for own in names}


if __name__ == "__main__":
    # Cases whose names start with an argument are measured again, or else all.
    known = json.loads(SCORES_FILE.read_text())
    stale = [c for c in CASES if c not in known or c.startswith(tuple(sys.argv[1:]) or "")]
    known |= {case: measure(case) for case in stale}
    if under := [line for case in CASES for line in shortfalls(case, known[case])]:
        sys.exit("\n".join([*under, "Nothing was written."]))
    lines = ",\n".join(f"  {json.dumps(case)}: {json.dumps(known[case])}" for case in CASES)
    SCORES_FILE.write_text(f"{{\n{lines}\n}}\n")
