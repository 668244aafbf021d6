"""What a run costs beside its frames: compiling kernels the first time, and memory."""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from ..support.common import COMMAND, Table, peak_megabytes, seconds_of
from ..support.datasets import PEOPLE


def _one_frame(graph: str, folder: Path, out: str) -> float:
    command = [*COMMAND, "run", graph, PEOPLE[0].source, "--frames", ":1", "--out", folder / out]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    words = list(map(str, command))
    return seconds_of(
        lambda: subprocess.run(words, env=environment, check=True, capture_output=True)
    )


def table() -> Table:
    rows: Table = [
        ("Graph", "First start", "Later starts", "Peak memory on MOT17-09, with the overlay")
    ]
    for graph in ("track-people", "track-faces", "people", "faces"):
        with TemporaryDirectory() as name:
            cold, warm = (_one_frame(graph, Path(name), out) for out in ("cold", "warm"))
            peak = peak_megabytes("run", graph, PEOPLE[3].source, "--out", Path(name, "whole"))
        rows.append((f"`{graph}`", f"{cold:.1f} s", f"{warm:.1f} s", f"{peak:.0f} MB"))
    return rows
