"""The graphs for people and faces, and the two that are built on them."""

from collections import deque
from collections.abc import Callable
from tempfile import TemporaryDirectory
from time import process_time

import cv2
import numpy as np

import visiongraph
from visiongraph import Image
from visiongraph.runtime.threads import limited_libraries
from visiongraph_nodes.detect import Yolo

from ..support.common import Table, in_turns
from ..support.datasets import FACES, MODELS, PEOPLE, Clip, headline, pooled

# A neural detector takes the same time for every frame, so it gets one in so many.
_SAMPLED = 5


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
