"""The neural graphs beside their own model on every frame, and what the overlay adds to a run."""

import subprocess
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2

import visiongraph
from visiongraph import Image
from visiongraph.media.footage import open_footage
from visiongraph.media.video_out import VideoWriter
from visiongraph.runtime.threads import limited_libraries
from visiongraph_nodes.detect import Yolo

from ..support.common import COMMAND, Table, in_turns, seconds_of, speed_ratio
from ..support.datasets import FACES, MODELS, PEOPLE, Clip

# The peer takes the same time on every frame, so so many of them tell it.
_PEER_FRAMES = 120


def _row(graph: str, peer: str, detect: Callable[[Image], object], clip: Clip) -> tuple[str, ...]:
    loaded = visiongraph.load(graph)

    def ours() -> float:
        run = loaded.run(clip.source, workers=1)
        deque(run, 0)
        return 1000 * run.seconds / len(clip.frames)

    def theirs() -> float:
        samples = open_footage(str(clip.source)).samples(range(_PEER_FRAMES))
        return (
            1000 * seconds_of(lambda: deque((detect(s.value) for s in samples), 0)) / _PEER_FRAMES
        )

    own, other = in_turns(3, ours, theirs)
    times = f"{own:.1f} ms", f"{peer}, {other:.1f} ms"
    return f"`{graph}` on {clip.folder.name}", *times, speed_ratio(own, other)


def table() -> Table:
    with limited_libraries(workers=1):
        yolo = Yolo(model=MODELS["people-onnx"], classes=["person"])
        yolo.start()
        yunet = cv2.FaceDetectorYN.create(str(MODELS["faces-onnx"]), "", (800, 600))
        people = (PEOPLE[1], PEOPLE[3], PEOPLE[0])
        return [
            ("Time a frame", "Ours", "The model alone", "Ratio"),
            *(_row("track-people", "YOLOX-Nano", yolo.process, clip) for clip in people),
            _row("track-faces", "YuNet", lambda image: yunet.detect(image.pixels), FACES[0]),
        ]


def overlay() -> Table:
    rows: Table = [("The whole command", "With the overlay", "With `--no-video`", "Ratio")]
    with TemporaryDirectory() as name:
        video = Path(name, "720p.mp4")
        writer = VideoWriter(video, 30)
        for index, pixels in enumerate(PEOPLE[3].pictures()):
            writer.write(cv2.resize(pixels, (1280, 720), interpolation=cv2.INTER_AREA), index / 30)
        writer.close()

        def seconds(graph: str, *options: str) -> float:
            with TemporaryDirectory() as out:
                words = [*COMMAND, "run", graph, str(video), "--out", out, *options]
                return seconds_of(partial(subprocess.run, words, check=True, capture_output=True))

        for graph in ("track-people", "track-faces", "people", "motion"):
            drawn, plain = in_turns(
                3, partial(seconds, graph), partial(seconds, graph, "--no-video")
            )
            rows.append((f"`{graph}`", f"{drawn:.1f} s", f"{plain:.1f} s", f"{drawn / plain:.2f}"))
    return rows
