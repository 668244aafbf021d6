"""The `motion` graph beside OpenCV's MOG2."""

from collections import deque

import visiongraph
from visiongraph.media.sequence import read_info
from visiongraph.runtime.threads import limited_libraries

from ..support import mog2
from ..support.common import Table, in_turns, seconds_of, speed_ratio
from ..support.datasets import PEOPLE, headline, pooled

# A variant, so that the peer always gets the settings that `motion` has.
_ITS_TRACKER = {
    "extends": "motion",
    "inputs": {"image": None, "detections": "Detections"},
    "nodes": {
        **dict.fromkeys(["is_cut", "small", "colour", "moving", "clean", "blobs", "whole"]),
        "tracker": {"inputs": {"detections": "detections"}},
    },
    "cuts": None,
}


def speed(name: str = "motion") -> Table:
    frames = list(PEOPLE[0].pictures())
    graph = visiongraph.load(name)
    graph.open().close()
    with limited_libraries(workers=1):
        ours, theirs = in_turns(
            3,
            lambda: seconds_of(lambda: deque(graph.run(frames, fps=7, workers=1), 0)),
            lambda: seconds_of(lambda: deque(mog2.blobs(frames), 0)),
        )
    times = (f"{1000 * seconds / len(frames):.1f} ms" for seconds in (ours, theirs))
    return [
        (f"`{name}`, tracking included", "MOG2 with blobs alone", "Ratio"),
        (*times, speed_ratio(ours, theirs)),
    ]


def accuracy() -> Table:
    rows: Table = [("HOTA / MOTA / IDF1", "`motion`", "MOG2 with blobs, and our tracker")]
    motion, tracker = visiongraph.load("motion"), visiongraph.load(_ITS_TRACKER)
    for clip in PEOPLE:
        run = tracker.run(mog2.blobs(clip.pictures()), fps=read_info(clip.folder).fps, workers=1)
        both = clip.tracks(motion), {result.frame.index: result["tracks"] for result in run}
        rows.append((clip.folder.name, *(headline(pooled({clip: found})) for found in both)))
    return rows
