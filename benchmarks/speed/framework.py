"""What the framework itself costs: scheduling, threads, memory and start-up."""

import hashlib
import os
import subprocess
import sys
import timeit
from collections import deque
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

import visiongraph
from visiongraph import Node, Pipeline
from visiongraph.scene import random_scene

from ..support.common import Table, in_turns, peak_megabytes, seconds_of

_CHAIN, _CHAIN_FRAMES = 20, 10_000
_BLOCK = bytes(20_000_000)


class Empty(Node):
    def process(self, x: int) -> int:
        return x


class Heavy(Node):
    def process(self, x: int) -> int:
        hashlib.sha256(_BLOCK)
        return x


def _graph(folder: Path, kind: type[Node], sources: dict[str, str], outputs: list[str]) -> Pipeline:
    nodes = {name: {"type": kind.__name__, "inputs": {"x": x}} for name, x in sources.items()}
    graph = {"inputs": {"x": "int"}, "nodes": nodes, "outputs": {name: name for name in outputs}}
    (folder / "graph.yaml").write_text(yaml.safe_dump(graph))
    return visiongraph.load(folder / "graph.yaml", nodes=[kind])


def _run_seconds(graph: Pipeline, frames: int, workers: int) -> float:
    return seconds_of(lambda: deque(graph.run(range(frames), workers=workers), 0))


def _scheduling(folder: Path) -> Table:
    names = ["x", *(f"n{number}" for number in range(_CHAIN))]
    graph = _graph(folder, Empty, dict(zip(names[1:], names, strict=False)), names[-1:])
    call, one, two = in_turns(
        5,
        lambda: timeit.timeit("f()", "def f(): pass", number=10**6) / 10**6,
        lambda: _run_seconds(graph, _CHAIN_FRAMES, 1) / _CHAIN_FRAMES / _CHAIN,
        lambda: _run_seconds(graph, _CHAIN_FRAMES, 2) / _CHAIN_FRAMES / _CHAIN,
    )
    return [
        (
            f"A node and frame in a chain of {_CHAIN} empty nodes, {workers}",
            f"{cost * 1e6:.2f} µs",
            f"an empty Python call, {call * 1e9:.0f} ns",
            f"{cost / call:.0f}x",
        )
        for workers, cost in (("1 worker", one), ("2 workers", two))
    ]


def _threads(folder: Path) -> Table:
    graph = _graph(folder, Heavy, {"a": "x", "b": "x"}, ["a", "b"])
    one, two = in_turns(5, lambda: _run_seconds(graph, 50, 1), lambda: _run_seconds(graph, 50, 2))
    what = "Two equally heavy nodes that release the GIL, 2 workers"
    return [(what, f"{two:.2f} s", f"1 worker, {one:.2f} s", f"{one / two:.2f}x faster")]


def _peak_megabytes(folder: Path, frames: int) -> float:
    footage = folder / str(frames)
    random_scene(people=frames // 50, frames=frames).save(footage)
    return peak_megabytes("run", "motion", footage / "video.mp4", "--out", footage / "out")


def _memory(folder: Path) -> Table:
    # Compiling a kernel would raise the first run's peak.
    visiongraph.load("motion").open().close()
    short, long = (_peak_megabytes(folder, frames) for frames in (500, 5000))
    what = "Peak memory of `run motion` with its overlay, 5,000 frames"
    return [(what, f"{long:.0f} MB", f"500 frames, {short:.0f} MB", f"{long / short:.2f}x")]


def _start_up() -> Table:
    script = os.fspath(Path(sys.executable).with_name("visiongraph"))
    ours, theirs = in_turns(
        11,
        lambda: seconds_of(lambda: subprocess.check_output([script, "--help"])),
        lambda: seconds_of(
            lambda: subprocess.check_output([sys.executable, "-c", "import numpy, cv2"])
        ),
    )
    against = f'`python -c "import numpy, cv2"`, {theirs * 1e3:.0f} ms'
    return [("`visiongraph --help`", f"{ours * 1e3:.0f} ms", against, f"{ours / theirs:.2f}x")]


def table() -> Table:
    with TemporaryDirectory() as name:
        folder = Path(name)
        rows = [*_scheduling(folder), *_threads(folder), *_memory(folder), *_start_up()]
    return [("What", "Measured", "Against", "Ratio"), *rows]
