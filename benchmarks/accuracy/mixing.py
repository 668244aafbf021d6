"""Every detector with every tracker."""

from dataclasses import replace
from functools import cache

import visiongraph
from visiongraph import Detections, Frame, Tracks, as_node
from visiongraph.io.sequence import read_info
from visiongraph.messages.arrays import Array

from ..support.common import Table
from ..support.datasets import FACES, MODELS, PEOPLE, Clip, pooled

TRACKERS = "kalman", "flow", "mean-shift", "pursuit", "particle", "condensation", "joint"
MANAGERS = "hits", "evidence", "confidence", "probability"
# For each: its type, its settings, and whether it finds people or faces.
DETECTORS = {
    **{n: (f"parts/{n}-detector", {}, "people") for n in ("motion", "cascade-people", "edgelet")},
    "YOLOX-Nano": (
        "detect.yolo",
        {"model": MODELS["people-onnx"], "classes": ["person"], "min_score": 0.4},
        "people",
    ),
    **{n: (f"parts/{n}-detector", {}, "faces") for n in ("cascade-faces", "wavelet", "skin")},
    "YuNet": ("detect.yunet", {"model": MODELS["faces-onnx"], "min_score": 0.7}, "faces"),
}
_CLIPS = {"people": (PEOPLE[0], 0.5), "faces": (FACES[1], 0.3)}


@cache
def _frames(clip: Clip) -> list[Array]:
    return list(clip.pictures())


@cache
def _detected(detector: str, clip: Clip) -> tuple[list[Detections], float]:
    """And the seconds that they took."""
    kind, settings, _ = DETECTORS[detector]
    graph = visiongraph.load(
        "mix", {"detector": kind} | {f"detector.{n}": v for n, v in settings.items()}
    )
    run = graph.run(_frames(clip), fps=read_info(clip.folder).fps, workers=1, taps=["detector"])
    found = [result.taps["detector"] for result in run]
    return found, sum(s for name, s in run.node_seconds.items() if name.startswith("detector"))


def mixed(detector: str, tracker: str, manager: str, frames: int) -> tuple[dict[str, float], float]:
    """The scores on the first frames of a clip that suits the detector, and the tracker's ms."""
    whole, iou = _CLIPS[DETECTORS[detector][2]]
    clip = replace(whole, most_frames=frames)
    found = _detected(detector, clip)[0]

    @as_node
    def replayed(image: visiongraph.Image, frame: Frame) -> Detections:
        return found[frame.index]

    params = {
        "detector": "replayed",
        "tracker": f"parts/{tracker}-tracker",
        "manager": f"manage.{manager}",
    }
    graph = visiongraph.load("mix", params, nodes=[replayed])
    run = graph.run(_frames(clip), fps=read_info(clip.folder).fps, workers=1)
    tracks: dict[int, Tracks] = {result.frame.index: result["tracks"] for result in run}
    return pooled({clip: tracks}, iou), 1000 * run.seconds / frames


def table(frames: int = 300) -> Table:
    rows: Table = [("MOTA / IDF1", "ms", *(f"`{name}`" for name in TRACKERS))]
    costs: dict[str, list[float]] = {}
    for detector, (_, _, finds) in DETECTORS.items():
        scores, times = zip(*(mixed(detector, t, "hits", frames) for t in TRACKERS), strict=True)
        costs.setdefault(finds, list(times))
        seconds = _detected(detector, replace(_CLIPS[finds][0], most_frames=frames))[1]
        cells = (f"{s['MOTA']:.0f} / {s['IDF1']:.0f}" for s in scores)
        rows.append((f"{detector} ({finds})", f"{1000 * seconds / frames:.0f}", *cells))
    return rows + [(f"Tracker's ms, {n}", "", *(f"{t:.1f}" for t in ms)) for n, ms in costs.items()]
