"""The `motion` graph beside OpenCV's MOG2."""

import sys
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import visiongraph
from visiongraph import Result
from visiongraph.io.labels.write import mot_rows
from visiongraph.io.opening import open_footage
from visiongraph.messages.arrays import Array
from visiongraph.runtime.threads import limited_libraries

from . import mog2
from .common import DATA, Table, in_turns, peer, seconds_of

PEOPLE = ["PETS09-S2L1", "CAVIAR-OneLeaveShop1cor", "TUD-Campus", "MOT17-09"]


def _frames(folder: Path) -> Iterator[Array]:
    return (sample.value.pixels for sample in open_footage(str(folder)).samples(range(sys.maxsize)))


def speed() -> Table:
    frames = list(_frames(DATA / "people" / PEOPLE[0]))
    graph = visiongraph.load("motion")
    graph.open().close()
    with limited_libraries(workers=1):
        ours, theirs = in_turns(
            3,
            lambda: seconds_of(lambda: deque(graph.run(frames, fps=7, workers=1), 0)),
            lambda: seconds_of(lambda: deque(mog2.blobs(frames), 0)),
        )
    times = (f"{1000 * seconds / len(frames):.1f} ms" for seconds in (ours, theirs))
    return [
        ("`motion`, tracking included", "MOG2 with blobs alone", "Ratio"),
        (*times, f"{theirs / ours:.1f}x faster"),
    ]


def _scores(folder: Path, results: Iterable[Result]) -> str:
    with TemporaryDirectory() as scratch:
        tracks = Path(scratch, "tracks.txt")
        tracks.write_text("".join(mot_rows(r.frame.index, r["tracks"]) for r in results))
        scores = peer("trackeval_scores.py", folder / "gt/gt.txt", tracks)
    return " / ".join(f"{scores[name]:.1f}" for name in ("HOTA", "MOTA", "IDF1"))


def accuracy() -> Table:
    rows: Table = [("HOTA / MOTA / IDF1", "`motion`", "MOG2 with blobs, and our tracker")]
    motion, tracker = visiongraph.load("motion"), visiongraph.load("parts/kalman-tracker")
    for name in PEOPLE:
        folder = DATA / "people" / name
        theirs = tracker.run(
            mog2.blobs(_frames(folder)), fps=open_footage(str(folder)).fps, workers=1
        )
        rows.append((name, _scores(folder, motion.run(folder)), _scores(folder, theirs)))
    return rows
