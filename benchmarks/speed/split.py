"""One file in pieces: how much faster that is, and whether the tracks and counts stay the same."""

import os
import subprocess
from collections import Counter
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import av

from visiongraph import run_to_folder
from visiongraph.labels import read_tracks
from visiongraph.scene import Scene, Walker

from ..accuracy.counting import lines_of
from ..support.common import COMMAND, Table, in_processes, seconds_of, speed_ratio
from ..support.datasets import DETECTION_SETS, FACES, PEOPLE, Clip, pooled

_MINUTES, _FPS, _PIECE_SECONDS = 8, 10, 240
_LOOP_SECONDS = 30
_PETS = PEOPLE[0]
_CASES: dict[tuple[str, str], tuple[list[Clip], float]] = {
    ("track-detections", "MOT15's detections"): (DETECTION_SETS["MOT15"], 10),
    ("track-detections", "MOT17's detections"): (DETECTION_SETS["MOT17"], 10),
    ("track-detections-smooth", "MOT15's detections"): (DETECTION_SETS["MOT15"], 10),
    ("motion", "PETS09-S2L1"): ([_PETS], 30),
    ("track-faces", "the four clips of faces"): (FACES, 12),
    ("count", "PETS09-S2L1"): ([_PETS], 30),
}


def _long_scene(folder: Path) -> Path:
    """A short scene, repeated without encoding it again."""
    starts = range(0, _LOOP_SECONDS - 11, 4)
    walkers = [Walker([(s, -30, 200 + 8 * s), (s + 11, 670, 340 - 6 * s)], 130) for s in starts]
    Scene(walkers, frames=_LOOP_SECONDS * _FPS, fps=_FPS, light=0).save(folder / "walk")
    long = folder / "long.mp4"
    with av.open(folder / "walk/video.mp4") as short, av.open(long, "w") as container:
        stream = container.add_stream_from_template(short.streams.video[0])
        for start in range(0, 60 * _MINUTES, _LOOP_SECONDS):
            short.seek(0)
            for packet in short.demux(video=0):
                if packet.pts is not None and packet.dts is not None and packet.time_base:
                    shift = round(start / packet.time_base)
                    packet.pts, packet.dts = packet.pts + shift, packet.dts + shift
                    packet.stream = stream
                    container.mux(packet)
    return long


def _seconds_on(cores: int, *arguments: object) -> float:
    def pin() -> None:
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    with TemporaryDirectory() as out:
        words = list(map(str, [*COMMAND, "run", *arguments, "--no-video", "--out", out]))
        return seconds_of(
            partial(subprocess.run, words, check=True, capture_output=True, preexec_fn=pin)
        )


def speed() -> Table:
    with TemporaryDirectory() as folder:
        run = "track-people", _long_scene(Path(folder))
        # The first run may have to compile.
        _seconds_on(1, *run, "--frames", ":20")
        whole = _seconds_on(1, *run)
        one, two = (_seconds_on(cores, *run, "--split", _PIECE_SECONDS) for cores in (1, 2))
    split = f"`--split {_PIECE_SECONDS}`"
    return [
        (f"`track-people` on {_MINUTES} minutes", "Time", f"{split} on two cores is"),
        ("Unsplit, on one core", f"{whole:.1f} s", speed_ratio(two, whole)),
        (f"{split} on one core", f"{one:.1f} s", speed_ratio(two, one)),
        (f"{split} on two cores", f"{two:.1f} s", ""),
    ]


def _measured(task: tuple[str, list[Clip], float | None]) -> tuple[float, Counter[Any]]:
    """The pooled IDF1, and the crossings by line and direction."""
    graph, clips, split = task
    tracks, crossings = {}, Counter[Any]()
    for clip in clips:
        params = {"lines": lines_of(clip), "classes": ["person"]} if graph == "count" else {}
        with TemporaryDirectory() as out:
            options: dict[str, Any] = {"params": params, "video": False, "workers": 1}
            [done] = run_to_folder(graph, clip.source, out, split=split, **options)
            tracks[clip] = read_tracks(Path(out, "tracks.txt"))
        for line, ways in done.record["counts"].get("lines", {}).items():
            crossings.update({(line, way): number for way, number in ways.items()})
    return pooled(tracks, 0.3 if clips == FACES else 0.5)["IDF1"], crossings


def accuracy() -> Table:
    tasks = [(g, clips, s) for (g, _), (clips, split) in _CASES.items() for s in (None, split)]
    results = iter(in_processes(_measured, tasks))
    rows: Table = [("Graph", "Input", "Pieces", "IDF1 unsplit", "IDF1 split", "Crossings")]
    for (graph, name), (_, split) in _CASES.items():
        (whole, expected), (joined, found) = next(results), next(results)
        differing = (expected - found).total() + (found - expected).total()
        counts = f"{expected.total()} and {found.total()}, {differing} apart" if expected else ""
        rows.append((f"`{graph}`", name, f"{split} s", f"{whole:.1f}", f"{joined:.1f}", counts))
    return rows
