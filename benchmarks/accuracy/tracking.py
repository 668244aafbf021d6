"""The trackers for given detections, beside those of the `trackers` package."""

from collections import deque
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import visiongraph
from visiongraph import Tracks
from visiongraph.io.labels import read_tracks
from visiongraph.io.sequence import read_info, write_info

from ..support.common import Table, in_turns, peer
from ..support.datasets import DETECTION_GRAPHS, DETECTION_SETS, Clip, headline, pooled

PEERS = {
    "SORT": "SORTTracker",
    "ByteTrack": "ByteTrackTracker",
    "OC-SORT": "OCSORTTracker",
    "BoT-SORT": "BoTSORTTracker",
    "C-BIoU": "CBIoUTracker",
}


def _run_peer(name: str, clip: Clip, result: Path) -> float:
    frames, fps = clip.frames, read_info(clip.folder).fps
    arguments = PEERS[name], clip.source, fps, frames.start, frames.stop, result
    return float(peer("their_trackers.py", *arguments))


def peer_tracks(name: str, clip: Clip) -> dict[int, Tracks]:
    with TemporaryDirectory() as scratch:
        _run_peer(name, clip, Path(scratch, "tracks.txt"))
        return read_tracks(Path(scratch, "tracks.txt"))


def accuracy() -> Table:
    runners: dict[str, Any] = {name: partial(peer_tracks, name) for name in PEERS}
    runners |= {f"`{g}`": partial(Clip.tracks, graph=visiongraph.load(g)) for g in DETECTION_GRAPHS}
    rows: Table = [("HOTA / MOTA / IDF1", *DETECTION_SETS)]
    for name, run in runners.items():
        scores = (pooled({clip: run(clip) for clip in clips}) for clips in DETECTION_SETS.values())
        rows.append((name, *map(headline, scores)))
    return rows


def _crowd(folder: Path, count: int, frames: int) -> Clip:
    """Walkers at one density whatever their number, of whom a twentieth are missed in a frame."""
    rng = np.random.default_rng(count)
    side = round(250 * count**0.5)
    start, step = rng.uniform(0, side, (count, 2)), rng.normal(0, 1.5, (count, 2))
    rows = [
        (frame, -1, *(corner + rng.normal(0, 1.5, 2)), 40, 100, rng.uniform(0.8, 1))
        for frame in range(1, frames + 1)
        for corner in (start + frame * step)[rng.random(count) > 0.05]
    ]
    (folder / "det").mkdir(parents=True)
    np.savetxt(folder / "det/det.txt", rows, "%g", ",")
    write_info(folder, 30, frames, (side, side))
    return Clip(folder, "det.txt")


def _speed_row(label: str, clips: list[Clip], scratch: Path) -> tuple[str, ...]:
    graph = visiongraph.load("track-detections")

    def our_seconds() -> float:
        runs = [graph.run(clip.source, workers=1) for clip in clips]
        for run in runs:
            deque(run, 0)
        return sum(run.seconds for run in runs)

    ours, theirs = in_turns(
        3, our_seconds, lambda: sum(_run_peer("ByteTrack", c, scratch / "out.txt") for c in clips)
    )
    frames = sum(len(clip.frames) for clip in clips)
    times = (f"{1000 * seconds / frames:.2f} ms" for seconds in (ours, theirs))
    return label, *times, f"{theirs / ours:.1f}x faster"


def speed() -> Table:
    with TemporaryDirectory() as name:
        scratch = Path(name)
        cases = {"MOT17": DETECTION_SETS["MOT17"]}
        for count, frames in ((10, 1000), (100, 300), (1000, 50)):
            cases[f"{count:,} objects"] = [_crowd(scratch / str(count), count, frames)]
        rows = [_speed_row(label, clips, scratch) for label, clips in cases.items()]
    return [("Time per frame", "`track-detections`", "ByteTrack", "Ratio"), *rows]
