"""The neural graphs on each kind of footage, beside their own model on every frame.

All times are CPU time on one thread, with decoding. `row("tennis")` measures one kind.
"""

from collections import deque
from collections.abc import Callable
from functools import cache
from itertools import islice
from pathlib import Path
from time import process_time
from typing import Any

import av
import cv2
import numpy as np
import onnxruntime

import visiongraph
from visiongraph.messages.arrays import Array
from visiongraph.runtime.threads import limited_libraries

from ..support import empty_room
from ..support.common import DATA, Table, in_turns
from ..support.datasets import FACES, MODELS, PEOPLE

Detect = Callable[[Array], object]

# Each kind's description, and its folder.
FOOTAGE = {
    "empty": ("An empty room with sensor noise, 720p at 25 a second", None),
    "CAVIAR": ("CAVIAR, 384x288", PEOPLE[1].folder),
    "MOT17-09": ("MOT17-09, 1080p", PEOPLE[3].folder),
    "concourse": ("`concourse`, a crowd at 720p", DATA / "ordinary/concourse"),
    "tennis": ("`tennis`, fast motion at 720p", DATA / "ordinary/tennis"),
    "PETS": ("PETS09-S2L1, small people at 7 a second", PEOPLE[0].folder),
    "ChokePoint": ("`track-faces` and YuNet on ChokePoint", FACES[0].folder),
}
# The peer takes the same time on every frame, so this many of them tell it.
_PEER_FRAMES = 60
_SIDE, _PADDING = 416, 114


# The peers use nothing of ours, so that they gain nothing when we get faster.
@cache
def _yolox() -> Detect:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    model = onnxruntime.InferenceSession(MODELS["people-onnx"], options, ["CPUExecutionProvider"])
    sides = [(_SIDE // stride, stride) for stride in (8, 16, 32)]
    cells = np.array([(x, y, stride) for n, stride in sides for y in range(n) for x in range(n)])

    def detect(pixels: Array) -> object:
        scale = _SIDE / max(pixels.shape)
        small = cv2.resize(pixels, None, fx=scale, fy=scale)
        canvas = np.full((1, 3, _SIDE, _SIDE), _PADDING, np.float32)
        canvas[0, :, : small.shape[0], : small.shape[1]] = small.transpose(2, 0, 1)
        raw = model.run(None, {model.get_inputs()[0].name: canvas})[0][0]
        kept = (scores := raw[:, 4] * raw[:, 5]) > 0.1
        centres, sizes = raw[kept, :2] + cells[kept, :2], np.exp(raw[kept, 2:4])
        boxes = np.hstack([centres - sizes / 2, sizes]) * cells[kept, 2:] / scale
        return cv2.dnn.NMSBoxes(boxes.tolist(), scores[kept].tolist(), 0.1, 0.5)

    return detect


@cache
def _yunet() -> Detect:
    return cv2.FaceDetectorYN.create(str(MODELS["faces-onnx"]), "", (800, 600)).detect


def video_of(kind: str) -> Path:
    folder = FOOTAGE[kind][1]
    return next(folder.glob("video.*")) if folder else empty_room.video()


def _plain_ms(video: Path, detect: Detect) -> float:
    with av.open(video) as container:
        container.streams.video[0].thread_count = 1
        started = process_time()
        for frame in islice(container.decode(video=0), _PEER_FRAMES):
            detect(frame.to_ndarray(format="bgr24"))
        return 1000 * (process_time() - started) / _PEER_FRAMES


def row(kind: str, rounds: int = 1, **params: Any) -> tuple[str, ...]:
    """Measure one kind of `FOOTAGE`, with these parameters of the graph."""
    (words, folder), video = FOOTAGE[kind], video_of(kind)
    name, peer = ("track-faces", _yunet) if kind == "ChokePoint" else ("track-people", _yolox)
    graph = visiongraph.load(name, params)
    source = folder if folder and (folder / "seqinfo.ini").exists() else video

    def ours() -> float:
        started = process_time()
        [(count, _)] = deque(enumerate(graph.run(source, workers=1), 1), 1)
        return 1000 * (process_time() - started) / count

    with limited_libraries(workers=1):
        # Loading the models and the kernels is no part of the time.
        deque(graph.run(source, frames=slice(10), workers=1), 0)
        detect = peer()
        own, other = in_turns(rounds, ours, lambda: _plain_ms(video, detect))
        decoding = _plain_ms(video, len)
    return words, *(f"{ms:.1f} ms" for ms in (own, other, decoding)), f"{other / own:.1f}"


def table() -> Table:
    heading = "CPU time a frame", "Ours", "The model alone", "Of that, decoding", "Times as fast"
    return [heading, *(row(kind, rounds=3) for kind in FOOTAGE)]
