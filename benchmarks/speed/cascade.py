"""Our evaluator of Haar cascades beside OpenCV's."""

from functools import partial

import cv2

from visiongraph import geometry
from visiongraph.messages.arrays import Array
from visiongraph.runtime.threads import limited_libraries
from visiongraph_nodes.detect.cascade.opencv_file import read_cascade, stock_file
from visiongraph_nodes.detect.cascade.scan import Scanner

from ..support.common import Table, in_turns, seconds_of, speed_ratio
from ..support.datasets import FACES, PEOPLE

_FRONTAL = [f"frontalface_{name}" for name in ("default", "alt", "alt2", "alt_tree")]
_Windows = set[tuple[float, ...]]


def _ours(scanner: Scanner, frames: list[Array]) -> _Windows:
    found = (geometry.to_xywh(scanner.windows(frame)[0]) for frame in frames)
    return {(n, *box) for n, boxes in enumerate(found) for box in boxes}


def _theirs(classifier: cv2.CascadeClassifier, frames: list[Array]) -> _Windows:
    found = (classifier.detectMultiScale(frame, 1.1, 0) for frame in frames)
    return {(n, *box) for n, boxes in enumerate(found) for box in boxes}


def table() -> Table:
    rows: Table = [("Cascade", "OpenCV's windows", "That differ", "Ours", "OpenCV's", "Ratio")]
    for clip, names in (
        (FACES[0], [*_FRONTAL, "profileface"]),
        (PEOPLE[0], ["fullbody", "upperbody", "lowerbody"]),
    ):
        frames = [cv2.cvtColor(f, cv2.COLOR_BGR2GRAY) for f in list(clip.pictures())[::40]]
        for name in names:
            ours = partial(_ours, Scanner([read_cascade(stock_file(name))]), frames)
            theirs = partial(_theirs, cv2.CascadeClassifier(str(stock_file(name))), frames)
            with limited_libraries(workers=1):
                found, expected = ours(), theirs()
                seconds = in_turns(5, partial(seconds_of, ours), partial(seconds_of, theirs))
            counts = f"{len(expected):,}", str(len(found ^ expected))
            times = (f"{1000 * s / len(frames):.0f} ms" for s in seconds)
            rows.append((f"`{name}`", *counts, *times, speed_ratio(*seconds)))
    return rows
