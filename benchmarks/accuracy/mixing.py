"""Every detector with every tracker and every manager."""

from dataclasses import replace
from functools import lru_cache
from itertools import product
from time import process_time
from typing import Any, NamedTuple

import visiongraph
from visiongraph.errors import muted
from visiongraph.graph import build_graph
from visiongraph.io.sequence import read_info
from visiongraph.messages.arrays import Array

from ..support.common import Table, in_processes
from ..support.datasets import FACES, PEOPLE, Clip, pooled

TRACKERS = "kalman", "flow", "mean-shift", "pursuit", "particle", "condensation", "joint"
MANAGERS = "hits", "evidence", "confidence", "probability"
DETECTORS = dict.fromkeys(
    ("motion", "cascade-people", "edgelet", "yolo"), "people"
) | dict.fromkeys(("cascade-faces", "wavelet", "skin", "yunet"), "faces")
CHOSEN_ON = {"people": PEOPLE[0], "faces": FACES[1]}
HELD_OUT = {"people": PEOPLE[1], "faces": FACES[0]}
OVERLAPS = {"people": 0.5, "faces": 0.3}
SHARE = 0.8


class Mix(NamedTuple):
    detector: str
    tracker: str
    manager: str

    @property
    def params(self) -> dict[str, str]:
        return {
            "detector": f"parts/{self.detector}-detector",
            "tracker": f"parts/{self.tracker}-tracker",
            "manager": f"manage.{self.manager}",
        }


@lru_cache(maxsize=1)
def _frames(clip: Clip) -> list[Array]:
    return list(clip.pictures())


@lru_cache(maxsize=1)
def _detected(detector: str, clip: Clip) -> tuple[dict[str, list[Any]], float]:
    """Its detections and mask, to be replayed to each tracker, and the seconds that they took."""
    params = Mix(detector, TRACKERS[0], MANAGERS[0]).params
    # A map is worked out only where a tracker asks, so it cannot be replayed.
    taps = [f"detector.{n}" for n in build_graph(params["detector"]).outputs if n != "map"]
    graph, fps = visiongraph.load("mix", params), read_info(clip.folder).fps
    run = graph.run(_frames(clip), fps=fps, workers=1, taps=taps)
    results = [result.taps for result in run]
    seconds = sum(s for name, s in run.node_seconds.items() if name.startswith("detector"))
    return {tap: [own[tap] for own in results] for tap in taps}, seconds


def mixed(mix: Mix, clip: Clip) -> dict[str, float]:
    """The scores, with the tracker's and the detector's time for a frame in ms."""
    with muted():
        found, seconds = _detected(mix.detector, clip)
        graph, frames = visiongraph.load("mix", mix.params), _frames(clip)
        started = process_time()
        run = graph.run(frames, inputs=found, fps=read_info(clip.folder).fps, workers=1)
        tracks = {result.frame.index: result["tracks"] for result in run}
    times = {"tracker": process_time() - started, "detector": seconds}
    scores = pooled({clip: tracks}, OVERLAPS[DETECTORS[mix.detector]])
    return scores | {name: 1000 * own / len(frames) for name, own in times.items()}


def falling_short(motas: dict[Mix, float]) -> list[Mix]:
    """Of one detector's mixes, those that lie more than a fifth below its best."""
    best = max(motas.values())
    return [mix for mix, mota in motas.items() if mota < best - (1 - SHARE) * abs(best)]


def _all_mixes(task: tuple[str, Clip]) -> dict[Mix, dict[str, float]]:
    mixes = (Mix(task[0], *rest) for rest in product(TRACKERS, MANAGERS))
    return {mix: mixed(mix, task[1]) for mix in mixes}


def _measured(clips: dict[str, Clip], frames: int | None) -> list[dict[Mix, dict[str, float]]]:
    tasks = [(name, replace(clips[finds], most_frames=frames)) for name, finds in DETECTORS.items()]
    return in_processes(_all_mixes, tasks)


def _row(detector: str, scores: dict[Mix, dict[str, float]]) -> tuple[str, ...]:
    motas = {mix: own["MOTA"] for mix, own in scores.items()}
    spans = ([mota for mix, mota in motas.items() if mix.tracker == name] for name in TRACKERS)
    cells = (f"{min(span):.0f} to {max(span):.0f}" for span in spans)
    return f"`{detector}`", *cells, str(len(falling_short(motas)))


_HEADING = "MOTA", *(f"`{name}`" for name in TRACKERS), "Mixes under 80%"


def table() -> Table:
    measured = dict(zip(DETECTORS, _measured(CHOSEN_ON, 300), strict=True))
    rows: Table = [(*_HEADING, "Detector's ms")]
    for name, scores in measured.items():
        rows.append((*_row(name, scores), f"{next(iter(scores.values()))['detector']:.0f}"))
    for name in ("yolo", "yunet"):
        times = (measured[name][Mix(name, own, MANAGERS[-1])]["tracker"] for own in TRACKERS)
        rows.append((f"Tracker's ms, {DETECTORS[name]}", *(f"{t:.1f}" for t in times), "", ""))
    return rows


def held_out() -> Table:
    return [_HEADING, *map(_row, DETECTORS, _measured(HELD_OUT, None))]
