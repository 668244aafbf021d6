"""Every installed detector with every tracker, and every stage of a tracker swapped."""

from dataclasses import replace
from functools import cache, lru_cache
from time import process_time
from typing import Any

import visiongraph
from visiongraph import GraphError
from visiongraph.errors import muted
from visiongraph.graph.kinds import Kind, types_for
from visiongraph.graph.roles import ROLES
from visiongraph.media.sequence import read_info
from visiongraph.messages.arrays import Array
from visiongraph.node.registry import installed_specs
from visiongraph_nodes.detect import neural

from ..support.common import Table, in_processes
from ..support.datasets import FACES, PEOPLE, Clip, pooled

TRACKERS = "kalman", "flow", "mean-shift", "pursuit", "particle", "condensation", "joint"
"""The tracker parts that differ only in how they follow, and so can be compared by that."""
MANAGERS = "hits", "evidence", "confidence", "probability"
CHOSEN_ON = {"people": PEOPLE[0], "faces": FACES[1]}
HELD_OUT = {"people": PEOPLE[1], "faces": FACES[0]}
OVERLAPS = {"people": 0.5, "faces": 0.3}
SHARE, FRAMES = 0.8, {"people": 100, "faces": 250}
WORKS = 40
"""A detector works on a clip if its best mix has this MOTA."""
_WORK_ON_HELD_OUT = "edgelet", "yolo", "cascade-faces", "wavelet", "yunet"
_SWAPPED_WITH = "parts/motion-detector", "parts/cascade-faces-detector"

Scores = dict[str, float] | None
"""None for a mix that `check` refuses."""


@cache
def fitting(role: str) -> dict[str, Kind]:
    return {kind.name: kind for kind in types_for(ROLES[role])}


def subject_of(detector: str) -> str:
    """A detector that does not say that it finds faces is tried on people."""
    said = (gives for output in fitting("detector")[detector].gives.values() for gives in output)
    return "faces" if any(gives.qualities.get("subject") == "faces" for gives in said) else "people"


@lru_cache(maxsize=1)
def _frames(clip: Clip) -> list[Array]:
    return list(clip.pictures())


@lru_cache(maxsize=1)
def _detected(detector: str, clip: Clip) -> dict[str, list[Any]]:
    """Its detections and mask, to be replayed to each tracker, unless it reads the tracks."""
    kind = fitting("detector")[detector]
    if "tracks" in kind.inputs:
        return {}
    # A map is worked out only where a tracker asks, so it cannot be replayed.
    taps = [f"detector.{name}" for name in kind.outputs if name in ("out", "detections", "mask")]
    graph, fps = visiongraph.load("mix", {"detector": detector}), read_info(clip.folder).fps
    results = [result.taps for result in graph.run(_frames(clip), fps=fps, workers=1, taps=taps)]
    return {tap: [result[tap] for result in results] for tap in taps}


def mixed(clip: Clip, detector: str, **params: str) -> Scores:
    """The scores of `mix`, with the time for a frame in ms, less that of a replayed detector."""
    with muted():
        try:
            graph = visiongraph.load("mix", {"detector": detector, **params})
        except GraphError:
            return None
        found, frames, started = _detected(detector, clip), _frames(clip), process_time()
        run = graph.run(frames, inputs=found, fps=read_info(clip.folder).fps, workers=1)
        tracks = {result.frame.index: result["tracks"] for result in run}
    time = {"ms": 1000 * (process_time() - started) / len(frames)}
    return pooled({clip: tracks}, OVERLAPS[subject_of(detector)]) | time


def falling_short(mixes: dict[str, Scores]) -> list[str]:
    """Of one detector's mixes, those under 80% of its best, if it works on the clip."""
    motas = {name: scores["MOTA"] for name, scores in mixes.items() if scores}
    best = max(motas.values(), default=0)
    return [name for name, mota in motas.items() if best >= WORKS and mota < SHARE * best]


def _clip(clips: dict[str, Clip], detector: str) -> Clip:
    subject = subject_of(detector)
    return replace(clips[subject], most_frames=FRAMES[subject] if clips is CHOSEN_ON else None)


def _with_each_tracker(task: tuple[str, Clip]) -> dict[str, Scores]:
    detector, clip = task
    return {tracker: mixed(clip, detector, tracker=tracker) for tracker in fitting("tracker")}


def _label(name: str) -> str:
    return f"`{name.removeprefix('parts/').removesuffix('-detector').removesuffix('-tracker')}`"


def _cells(mixes: dict[str, Scores]) -> list[str]:
    marks = dict.fromkeys(mixes, "") | dict.fromkeys(falling_short(mixes), "**")
    return [
        f"{marks[name]}{scores['MOTA']:.0f}{marks[name]}" if scores else "refused"
        for name, scores in mixes.items()
    ]


def _table(clips: dict[str, Clip], detectors: list[str]) -> Table:
    tasks = [(name, _clip(clips, name)) for name in sorted(detectors, key=subject_of, reverse=True)]
    rows: Table = [("MOTA", *map(_label, fitting("tracker")))]
    for (name, _), mixes in zip(tasks, in_processes(_with_each_tracker, tasks), strict=True):
        rows.append((_label(name), *_cells(mixes)))
    return rows


def _needs_no_more(detector: str) -> bool:
    """A bare neural node does not start until it is given a model, and `detect.hub` PyTorch."""
    node = installed_specs().get(detector)
    return node is None or not node.cls.__module__.startswith(neural.__name__)


def table() -> Table:
    return _table(CHOSEN_ON, list(filter(_needs_no_more, fitting("detector"))))


def held_out() -> Table:
    return _table(HELD_OUT, [f"parts/{name}-detector" for name in _WORK_ON_HELD_OUT])


def _with_each_stage(detector: str) -> dict[str, Scores]:
    clip, roles = _clip(CHOSEN_ON, detector), ("motion", "matcher", "manager")
    return {name: mixed(clip, detector, **{role: name}) for role in roles for name in fitting(role)}


def stages() -> Table:
    columns = in_processes(_with_each_stage, _SWAPPED_WITH)
    times = (f"{scores['ms']:.1f}" if scores else "" for scores in columns[0].values())
    rows = zip(map(_label, columns[0]), *map(_cells, columns), times, strict=True)
    return [("MOTA", *map(_label, _SWAPPED_WITH), "Tracker's ms, people"), *rows]
