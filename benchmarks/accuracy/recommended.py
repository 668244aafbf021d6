"""The graphs for people and faces, and the two that are built on them."""

from collections import Counter, deque
from collections.abc import Callable
from tempfile import TemporaryDirectory
from time import process_time

import cv2
import numpy as np

import visiongraph
from visiongraph import Image, Tracks, geometry
from visiongraph.io.labels import read_tracks
from visiongraph.runtime.threads import limited_libraries
from visiongraph_nodes.detect import Yolo

from ..support.common import Table, in_turns
from ..support.datasets import FACES, MODELS, PEOPLE, Clip, headline, pooled

# A neural detector takes the same time for every frame, so it gets one in so many.
_SAMPLED = 5
_LINES = {f"x = {x}": (x, 0, x, 576) for x in (200, 384, 560)}
_LINES |= {f"y = {y}": (0, y, 768, y) for y in (250, 350)}
_DIRECTIONS = ("leftward", "rightward"), ("upward", "downward")
_WELL_COVERED = 0.9


def neural(name: str, clips: list[Clip], iou: float) -> Table:
    """With and without looking ahead. The two runs share the detections, through the cache."""
    with TemporaryDirectory() as cache:
        columns = [
            {clip: clip.tracks(visiongraph.load(name, params), cache=cache) for clip in clips}
            for params in ({}, {"look_ahead": 0})
        ]
    rows: Table = [("HOTA / MOTA / IDF1", f"`{name}`", "with `look_ahead=0`")]
    for clip in clips:
        rows.append((clip.folder.name, *(headline(pooled({clip: c[clip]}, iou)) for c in columns)))
    return [*rows, ("pooled", *(headline(pooled(own, iou)) for own in columns))]


def _cpu_ms(work: Callable[[], object], frames: int) -> float:
    started = process_time()
    work()
    return 1000 * (process_time() - started) / frames


def _times(
    name: str, frames: list[np.ndarray], fps: float, peer: Callable[..., object]
) -> list[str]:
    graphs, few = [visiongraph.load(n) for n in (name, f"{name}-live")], frames[::_SAMPLED]
    graphs[0].open().close()

    def ours(graph: visiongraph.Pipeline) -> float:
        run = graph.run(frames, fps=fps, workers=1)
        return _cpu_ms(lambda: deque(run, 0), len(frames))

    full, live, theirs = in_turns(
        3,
        lambda: ours(graphs[0]),
        lambda: ours(graphs[1]),
        lambda: _cpu_ms(lambda: deque(map(peer, few), 0), len(few)),
    )
    return [*(f"{ms:.1f} ms" for ms in (full, live, theirs)), f"{full / theirs:.2f}"]


def speed() -> Table:
    rows: Table = [("CPU time a frame", "Ours", "Its live variant", "The peer alone", "Ratio")]
    with limited_libraries(workers=1):
        yolo = Yolo(model=MODELS["people-onnx"], classes=["person"])
        yolo.start()
        yunet = cv2.FaceDetectorYN.create(str(MODELS["faces-onnx"]), "", (800, 600))
        people = _times("people", list(PEOPLE[0].pictures()), 7, lambda p: yolo.process(Image(p)))
        faces = _times("faces", list(FACES[0].pictures()), 30, yunet.detect)
    return [
        *rows,
        ("`people` and YOLOX-Nano, on PETS09-S2L1", *people),
        ("`faces` and YuNet, on ChokePoint", *faces),
    ]


def _labelled_crossings() -> Counter[tuple[str, str]]:
    """Each time that a label's feet change sides."""
    crossings: Counter[tuple[str, str]] = Counter()
    last: dict[int, tuple[float, float]] = {}
    for _, people in sorted(read_tracks(PEOPLE[0].folder / "gt/gt.txt").items()):
        people = people[people.confidence > 0]
        for key, (x1, _, x2, y2) in zip(people.ids.tolist(), people.boxes.tolist(), strict=True):
            before, last[key] = last.get(key), ((x1 + x2) / 2, y2)
            for name, line in _LINES.items() if before else ():
                axis = int(name.startswith("y"))
                if before and (before[axis] > line[axis]) != (now := last[key][axis] > line[axis]):
                    crossings[name, _DIRECTIONS[axis][now]] += 1
    return crossings


def counting() -> Table:
    truth = _labelled_crossings()
    rows: Table = [("Tracker", "Labelled crossings", "Counted", "Errors by line and direction")]
    for tracker in ("people", "people-live"):
        graph = visiongraph.load("count-people", {"lines": _LINES, "tracker": tracker})
        [last] = deque(graph.run(PEOPLE[0].source), 1)
        counted = Counter(
            {(n, way): int(c) for n, own in last["lines"].totals.items() for way, c in own.items()}
        )
        errors = (truth - counted).total() + (counted - truth).total()
        share = f"{errors} ({100 * errors / truth.total():.1f}%)"
        rows.append((f"`{tracker}`", str(truth.total()), str(counted.total()), share))
    return rows


def covering() -> Table:
    rows: Table = [("Clip", "Labelled faces", "Covered, %")]
    graph, everywhere = visiongraph.load("blur-faces", {"style": "black"}), list[bool]()
    for clip in FACES:
        truth, covered = read_tracks(clip.folder / "gt/gt.txt"), list[bool]()
        # Nothing in the footage is then pure black but the covers.
        frames = (np.maximum(picture, 1) for picture in clip.pictures())
        for result in graph.run(frames, fps=30):
            black = visiongraph.Mask(result["video"].pixels.max(axis=2) == 0)
            faces = truth.get(result.frame.index, Tracks.empty()).boxes
            covered += (geometry.mask_coverage(black, faces) >= _WELL_COVERED).tolist()
        everywhere += covered
        rows.append((clip.folder.name, str(len(covered)), f"{100 * np.mean(covered):.1f}"))
    return [*rows, ("pooled", str(len(everywhere)), f"{100 * np.mean(everywhere):.1f}")]
