"""What the benchmarks share: the data, the peers' environment, timing and the pages' tables."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, TypeVar

from visiongraph.runtime.threads import cores

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("VISIONGRAPH_DATA", ROOT / "../shared/data")).resolve()
PEER_PYTHON = os.environ.get("VISIONGRAPH_PEER_PYTHON", ROOT / ".venv-peers/bin/python")
# Models are taken from the data, so that no measurement or test reaches the network.
os.environ |= {"VISIONGRAPH_OFFLINE": "1", "VISIONGRAPH_MODELS": str(DATA / "models")}
COMMAND = [sys.executable, "-m", "visiongraph"]

Task = TypeVar("Task")
Done = TypeVar("Done")
Table = list[Sequence[str]]
"""A heading row, then the rows."""


def peer(script: str | Path, *arguments: object) -> Any:
    """Run a script of `peers/` in the peers' own environment. Its last line is JSON."""
    command = [PEER_PYTHON, ROOT / "benchmarks/peers" / script, *arguments]
    return json.loads(subprocess.check_output(list(map(str, command))).splitlines()[-1])


def seconds_of(work: Callable[[], object], clock: Callable[[], float] = perf_counter) -> float:
    started = clock()
    work()
    return clock() - started


def in_processes(work: Callable[[Task], Done], tasks: Iterable[Task]) -> list[Done]:
    """For what is not timed. The processes start afresh, since OpenCV's threads survive no fork."""
    with ProcessPoolExecutor(cores(), get_context("spawn")) as pool:
        return list(pool.map(work, tasks))


def peak_megabytes(*arguments: object) -> float:
    """The most memory that `visiongraph` uses, with these arguments."""
    # A child's peak starts at its parent's size, so a small process starts the run.
    measure = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", measure, *COMMAND, *map(str, arguments)]
    )
    return int(output.split()[-1]) / (2**20 if sys.platform == "darwin" else 2**10)


def in_turns(rounds: int, *measures: Callable[[], float]) -> list[float]:
    """The median of each measure. They take turns, so that a busy spell hits all alike."""
    results = [[measure() for measure in measures] for _ in range(rounds)]
    return [median(column) for column in zip(*results, strict=True)]


def speed_ratio(ours: float, theirs: float) -> str:
    """Two times as a ratio, which is never under 1."""
    return f"{max(ours, theirs) / min(ours, theirs):.1f}x {'slower' if ours > theirs else 'faster'}"


def _pages() -> list[Path]:
    return [page for folder in ("benchmarks", "docs") for page in (ROOT / folder).rglob("*.md")]


def publish(name: str, text: str) -> None:
    """Put the text between the marks of this name, on whichever page they stand."""
    marks = re.compile(rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    pages = [page for page in _pages() if marks.search(page.read_text())]
    if not pages:
        raise LookupError(f"no page has the marks <!-- {name} --> and <!-- /{name} -->")
    for page in pages:
        page.write_text(marks.sub(lambda m: f"{m[1]}{text}\n{m[2]}", page.read_text()))
