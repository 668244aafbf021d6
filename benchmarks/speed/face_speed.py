"""A graph's CPU time beside that of OpenCV's frontal cascade."""

from collections import deque
from time import process_time

import cv2

import visiongraph
from visiongraph.runtime.threads import limited_libraries
from visiongraph_nodes.detect.cascade.opencv_file import stock_file

from ..support.common import Table, in_turns, seconds_of, speed_ratio
from ..support.datasets import Clip

# The cascade's time changes slowly from frame to frame, so it gets one in so many.
_SAMPLED = 5


def table(name: str, clip: Clip) -> Table:
    frames = list(clip.pictures())
    graph = visiongraph.load(name)
    graph.open().close()
    frontal = cv2.CascadeClassifier(str(stock_file("frontalface_alt2")))

    def detect() -> None:
        for frame in frames[::_SAMPLED]:
            frontal.detectMultiScale(cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY), 1.1, 3)

    def track() -> None:
        deque(graph.run(frames, fps=30, workers=1), 0)

    with limited_libraries(workers=1):
        ours, theirs = in_turns(
            2,
            lambda: seconds_of(track, process_time) / len(frames),
            lambda: seconds_of(detect, process_time) / len(frames[::_SAMPLED]),
        )
    return [
        (f"`{name}`, tracking included", "OpenCV's frontal cascade alone", "Ratio"),
        (
            *(f"{1000 * seconds:.0f} ms" for seconds in (ours, theirs)),
            speed_ratio(ours, theirs),
        ),
    ]
