"""How long `explain` takes, beside a run that stops at the same frame."""

import subprocess
from functools import partial
from tempfile import TemporaryDirectory

from ..support.common import COMMAND, DATA, Table, in_turns, seconds_of

_FILE, _FRAME = DATA / "people/MOT17-04/det/det.txt", 1000


def _seconds(*arguments: object) -> float:
    words = list(map(str, [*COMMAND, *arguments]))
    with TemporaryDirectory() as folder:
        return seconds_of(
            lambda: subprocess.run(words, cwd=folder, check=True, capture_output=True)
        )


def table() -> Table:
    rows: Table = [("Graph", f"`run --frames :{_FRAME}`", f"`explain --frame {_FRAME}`")]
    for graph in ("sort", "bytetrack", "track-detections-smooth"):
        run = partial(_seconds, "run", graph, _FILE, "--frames", f":{_FRAME}")
        explain = partial(_seconds, "explain", graph, _FILE, "--frame", _FRAME)
        rows.append((f"`{graph}`", *(f"{seconds:.1f} s" for seconds in in_turns(3, run, explain))))
    return rows
