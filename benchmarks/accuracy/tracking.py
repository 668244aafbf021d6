"""The trackers for given detections, beside those of the `trackers` package."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain, islice
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import visiongraph
from visiongraph import Tracks
from visiongraph.errors import muted
from visiongraph.graph import build_graph
from visiongraph.inputs.detections_in import DetectionsFile
from visiongraph.labels import Context, read_tracks
from visiongraph.media.sequence import read_info, write_info
from visiongraph.runs.job import Job, Options
from visiongraph.runtime.threads import cores

from ..support.common import DATA, Table, in_turns, peer, seconds_of, speed_ratio
from ..support.datasets import DETECTION_GRAPHS, DETECTION_SETS, Clip, headline, pooled
from ..support.disturbances import DISTURBANCES, EVERY_FIFTH, Disturbance, disturbed

PEERS = {
    "SORT": "SORTTracker",
    "ByteTrack": "ByteTrackTracker",
    "OC-SORT": "OCSORTTracker",
    "BoT-SORT": "BoTSORTTracker",
    "C-BIoU": "CBIoUTracker",
}


# The defaults were chosen on the other sequences. A scene that two sets show is on one side.
HELD_OUT = {"ADL-Rundle-6", "ETH-Bahnhof", "PETS09-S2L1", "MOT17-04", "MOT17-09"}
_ONLINE, _SMOOTH = DETECTION_GRAPHS[2:]


def _run_peer(name: str, clips: list[Clip], folder: Path) -> list[list[float]]:
    """For each clip, the seconds without and with the files. Its tracks go to `folder`."""
    arguments = [
        (
            PEERS[name],
            c.source,
            read_info(c.folder).fps,
            c.frames.start,
            c.frames.stop,
            folder / str(n),
        )
        for n, c in enumerate(clips)
    ]
    return list(peer("their_trackers.py", *chain(*arguments)))


def peer_tracks(name: str, clips: list[Clip]) -> dict[Clip, dict[int, Tracks]]:
    with TemporaryDirectory() as scratch:
        _run_peer(name, clips, Path(scratch))
        return {clip: read_tracks(Path(scratch, str(n))) for n, clip in enumerate(clips)}


def scores(tracker: str, clips: list[Clip]) -> dict[str, Any]:
    """Of a peer or a graph."""
    if tracker in PEERS:
        return pooled(peer_tracks(tracker, clips))
    graph = visiongraph.load(tracker)
    with muted():
        return pooled({clip: clip.tracks(graph, workers=1) for clip in clips})


def accuracy() -> Table:
    rows: Table = [("HOTA / MOTA / IDF1", *DETECTION_SETS)]
    for name in (*PEERS, *DETECTION_GRAPHS):
        own = (headline(scores(name, clips)) for clips in DETECTION_SETS.values())
        rows.append((name if name in PEERS else f"`{name}`", *own))
    return rows


def other_motion() -> Table:
    """Every second sequence is held out. The others had a say in the settings."""
    sets = {
        kind.title(): [
            Clip(info.parent, "det.txt")
            for info in sorted((DATA / "other-motion" / kind).glob("*/seqinfo.ini"))
        ]
        for kind in ("cars", "dancers", "players")
    }

    def row(label: str, tracker: str, part: slice = slice(None)) -> tuple[str, ...]:
        return label, *(f"{scores(tracker, clips[part])['HOTA']:.1f}" for clips in sets.values())

    return [
        ("HOTA", *sets),
        *(row(name, name) for name in PEERS),
        *(row(f"`{name}`", name) for name in (_ONLINE, _SMOOTH)),
        *(row(f"`{name}`, held out", name, slice(1, None, 2)) for name in (_ONLINE, _SMOOTH)),
    ]


def _hotas(clips: list[Clip], disturbance: Disturbance, trackers: list[str]) -> list[float]:
    with TemporaryDirectory() as scratch:
        copies = [disturbed(c, disturbance, Path(scratch, c.folder.name)) for c in clips]
        return [scores(name, copies)["HOTA"] for name in trackers]


def _comparison(clips: list[Clip], disturbance: Disturbance) -> str:
    online, smooth, *peers = _hotas(clips, disturbance, [_ONLINE, _SMOOTH, *PEERS])
    return f"{online:.1f} / {smooth:.1f} / {max(peers):.1f}"


def _side(clips: list[Clip], is_held_out: bool) -> list[Clip]:
    return [clip for clip in clips if (clip.folder.name in HELD_OUT) == is_held_out]


def held_out() -> Table:
    """Each disturbance on the sequences that were held out, and none on the others."""
    cases = {name: (True, disturbance) for name, disturbance in DISTURBANCES.items()}
    cases["Chosen on, undisturbed"] = False, DISTURBANCES["Undisturbed"]
    jobs = [
        (_side(clips, side), disturbance)
        for side, disturbance in cases.values()
        for clips in DETECTION_SETS.values()
    ]
    with ProcessPoolExecutor(cores(), get_context("spawn")) as pool:
        cells = pool.map(_comparison, *zip(*jobs, strict=True))
        rows = [(name, *islice(cells, len(DETECTION_SETS))) for name in cases]
    return [("HOTA: ours / `-smooth` / best peer", *DETECTION_SETS), *rows]


def every_fifth() -> Table:
    rows: Table = [("HOTA of `-smooth`", "Every frame", "Every fifth", "Kept")]
    for name, clips in DETECTION_SETS.items():
        fast = [clip for clip in clips if (read_info(clip.folder).fps or 0) >= 25]
        whole, sparse = (
            _hotas(fast, change, [_SMOOTH])[0]
            for change in (DISTURBANCES["Undisturbed"], EVERY_FIFTH)
        )
        rows.append((name, f"{whole:.1f}", f"{sparse:.1f}", f"{sparse / whole:.0%}"))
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
    graph = build_graph(_ONLINE)

    def our_seconds() -> float:
        """Opening the input reads it, and the run writes tracks.txt."""
        seconds = 0.0
        for clip in clips:
            with TemporaryDirectory() as out:
                seconds += seconds_of(partial(DetectionsFile, clip.source, Context()))
                seconds += Job(graph, str(clip.source), Path(out), Options(workers=1)).run().seconds
        return seconds

    ours, theirs = in_turns(
        3, our_seconds, lambda: sum(own[1] for own in _run_peer("ByteTrack", clips, scratch))
    )
    frames = sum(len(clip.frames) for clip in clips)
    times = (f"{1000 * seconds / frames:.2f} ms" for seconds in (ours, theirs))
    return label, *times, speed_ratio(ours, theirs)


def speed() -> Table:
    with TemporaryDirectory() as name:
        scratch = Path(name)
        cases = {"MOT17": DETECTION_SETS["MOT17"]}
        for count, frames in ((10, 1000), (100, 300), (1000, 50)):
            cases[f"{count:,} objects"] = [_crowd(scratch / str(count), count, frames)]
        rows = [_speed_row(label, clips, scratch) for label, clips in cases.items()]
    return [("Time per frame", "`track-detections`", "ByteTrack", "Ratio"), *rows]
