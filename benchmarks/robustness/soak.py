"""The main graphs on 20,000 small frames.

`python -m benchmarks.robustness.soak GRAPH` does one.
"""

import json
import resource
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import cycle, islice
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import cv2

import visiongraph
from visiongraph.graph import build_graph
from visiongraph.labels import read_detections
from visiongraph.runtime.threads import cores

from ..support.common import ROOT, Table
from ..support.datasets import FACES, MODELS, PEOPLE

FRAMES, _LOOP = 20_000, 500
# The other graphs are part of one of these, or vary one.
GRAPHS = (
    "count", "redact", "track-faces", "track-detections-smooth", "people", "faces", "motion",
    "wu-nevatia", "karlsson-faces", "karlsson-people", "girondel", "verma", "bhandarkar",
)  # fmt: skip
_OF_FACES = "face", "redact", "verma", "bhandarkar"


def _loop(graph: str) -> tuple[list[Any], float]:
    """Real footage in which people come and go, and its rate."""
    if "detections" in build_graph(graph).inputs:
        found = read_detections(PEOPLE[0].folder / "det/det.txt")
        return [found.get(index, visiongraph.Detections.empty()) for index in range(_LOOP)], 7
    if any(word in graph for word in _OF_FACES):
        pictures = replace(FACES[0], most_frames=_LOOP).pictures()
        return [cv2.resize(p, (192, 144), interpolation=cv2.INTER_AREA) for p in pictures], 30
    pictures = replace(PEOPLE[0], most_frames=_LOOP).pictures()
    return [picture[140:290, 400:600].copy() for picture in pictures], 7


def soak(name: str, frames: int = FRAMES) -> dict[str, float]:
    """The second tenth of the run against the last."""
    loop, fps = _loop(name)
    params: dict[str, Any] = {"model": MODELS[name]} if name in MODELS else {}
    if "short_side" in build_graph(name).params and not any(word in name for word in _OF_FACES):
        params["short_side"] = 150
    graph = visiongraph.load(name, params)
    marks, tracks = [], 0
    with TemporaryDirectory() as folder:
        for result in graph.run(islice(cycle(loop), frames), fps=fps, workers=1, folder=folder):
            tracks = max([tracks, *result["tracks"].ids.tolist()])
            if result.frame.index % (frames // 10) == 0 or result.frame.index == frames - 1:
                marks.append((process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))
    early, late = marks[2][0] - marks[1][0], marks[-1][0] - marks[-2][0]
    return {"tracks": tracks, "time": late / early, "memory": marks[-1][1] / marks[2][1]}


def _row(name: str) -> tuple[str, ...]:
    command = [sys.executable, "-m", "benchmarks.robustness.soak", name]
    found = json.loads(subprocess.check_output(command, cwd=ROOT))
    return f"`{name}`", str(found["tracks"]), f"{found['time']:.2f}x", f"{found['memory']:.2f}x"


def table() -> Table:
    with ThreadPoolExecutor(cores()) as pool:
        return [("Graph", "Tracks", "Time a frame", "Peak memory"), *pool.map(_row, GRAPHS)]


if __name__ == "__main__":
    print(json.dumps(soak(sys.argv[1])))
