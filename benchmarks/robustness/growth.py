"""How time and memory grow when something is ten times its usual size."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import visiongraph
from visiongraph.scene import random_scene
from visiongraph_nodes.detect.cascade.opencv_file import read_cascade, stock_file

from ..support.common import Table, in_turns, seconds_of

Work = Callable[[], object]


def _graph(folder: Path, nodes: int) -> Work:
    lines = [f"  n{n + 1}: {{type: refine.clip, inputs: {{tracks: n{n}}}}}" for n in range(nodes)]
    path = folder / f"{nodes}.yaml"
    text = f"inputs: {{n0: Tracks}}\noutputs: {{tracks: n{nodes}}}\nnodes:\n" + "\n".join(lines)

    def work() -> object:
        # A text that was read before is not parsed again.
        path.write_text(f"{text}\n# {np.random.default_rng().random()}")
        return visiongraph.load(path)

    return work


def _labels(folder: Path, frames: int) -> Work:
    """Ten objects in each frame, each for 20 frames."""
    path = folder / f"{frames}.txt"
    rows = (
        f"{f + 1},{f // 20 * 10 + k},{50 * k},9,40,80,1\n" for f in range(frames) for k in range(10)
    )
    path.write_text("".join(rows))
    return partial(visiongraph.score, path, path)


def _frames(folder: Path, megapixels: int) -> Work:
    side = round((megapixels * 1e6 / 144) ** 0.5)
    frames, graph = (
        list(random_scene(frames=8, size=(16 * side, 9 * side))),
        visiongraph.load("people"),
    )
    return lambda: list(graph.run(frames, workers=1))


def _cascade(folder: Path, copies: int) -> Work:
    before, rest = stock_file("frontalface_alt2").read_text().split("<stages>")
    stages, after = rest.split("</stages>")
    path = folder / f"{copies}.xml"
    path.write_text(f"{before}<stages>{stages * copies}</stages>{after}")
    return partial(read_cascade, path)


def _peak(work: Work) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def table() -> Table:
    rows: Table = [("Ten times", "Time", "Peak memory")]
    with TemporaryDirectory() as folder:
        for name, make, usual in (
            ("Loading a graph of 100 nodes", _graph, 100),
            ("Scoring 2,000 frames with 1,000 ids", _labels, 2000),
            ("`people` on frames of 1 megapixel", _frames, 1),
            ("Reading a cascade of 20 stages", _cascade, 1),
        ):
            works = [make(Path(folder), size) for size in (usual, 10 * usual)]
            small, large = in_turns(3, *(partial(seconds_of, work) for work in works))
            memory = _peak(works[1]) / _peak(works[0])
            rows.append((name, f"{large / small:.1f}x", f"{memory:.1f}x"))
    return rows
