"""What the cache, sweeps and batches save. These time whole commands."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..support.common import COMMAND, Table, seconds_of
from ..support.datasets import MODELS, PEOPLE

_PETS = PEOPLE[0].folder
_ONNX = "people-onnx", "--set", f"model={MODELS['people-onnx']}"


def _timed(folder: str, *arguments: object) -> float:
    """The command's seconds, with its results in a fresh `out` and its cache in this folder."""
    out = Path(folder) / "out"
    shutil.rmtree(out, ignore_errors=True)
    command = [*COMMAND, *map(str, arguments), "--out", str(out)]
    environment = os.environ | {"VISIONGRAPH_CACHE": str(Path(folder) / "cache")}
    return seconds_of(
        lambda: subprocess.run(command, check=True, env=environment, capture_output=True)
    )


def _record(folder: str, *arguments: object) -> Any:
    _timed(folder, "run", *arguments, _PETS, "--no-video", "--workers", 1, "--cache")
    return json.loads((Path(folder) / "out/run.json").read_text())


def rerun() -> Table:
    rows: Table = [("Seconds", "First run", "Its tracking and decoding", "Rerun", "Over those")]
    for graph, decodes in ((("wu-nevatia",), True), (_ONNX, False)):
        with TemporaryDirectory() as folder:
            first = _record(folder, *graph)
            again = _record(folder, *graph, "--set", "manage.keep_seconds=1.5")
        needed = sum(first["node_seconds"][name] for name in again["node_seconds"])
        needed += decodes * first["io_seconds"]["read"]
        times = (f"{seconds:.1f}" for seconds in (first["seconds"], needed, again["seconds"]))
        rows.append((f"`{graph[0]}`", *times, f"{again['seconds'] / needed:.2f}"))
    return rows


def sweep() -> Table:
    grids = (
        "--grid",
        "manage.keep_seconds=1,1.5,2,3",
        "--grid",
        "matcher/overlap.buffer=0,0.1,0.2,0.3,0.4",
    )
    with TemporaryDirectory() as folder:
        plain = _timed(folder, "run", *_ONNX, _PETS, "--no-video")
        swept = _timed(folder, "sweep", *_ONNX, _PETS, *grids)
    return [
        (
            "One run of `people-onnx`, without the overlay",
            "A sweep of 20 tracker settings",
            "Ratio",
        ),
        (f"{plain:.0f} s", f"{swept:.0f} s", f"{swept / plain:.2f}"),
    ]


def batch() -> Table:
    videos = [next(_PETS.glob("video.*"))] * 8
    with TemporaryDirectory() as folder:
        one, two = (
            _timed(folder, "run", "motion", *videos, "--no-video", "--workers", 1, "--processes", n)
            for n in (1, 2)
        )
    return [
        ("`motion` on 8 videos, 1 process", "2 processes", "Ratio"),
        (f"{one:.0f} s", f"{two:.0f} s", f"{one / two:.2f}x faster"),
    ]
