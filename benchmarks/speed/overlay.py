"""What the overlay adds to a run."""

import subprocess
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2

from visiongraph.media.video_out import VideoWriter

from ..support.common import COMMAND, Table, in_turns, seconds_of
from ..support.datasets import PEOPLE


def table() -> Table:
    rows: Table = [("The whole command", "With the overlay", "With `--no-video`", "Ratio")]
    with TemporaryDirectory() as name:
        video = Path(name, "720p.mp4")
        writer = VideoWriter(video, 30)
        for index, pixels in enumerate(PEOPLE[3].pictures()):
            writer.write(cv2.resize(pixels, (1280, 720), interpolation=cv2.INTER_AREA), index / 30)
        writer.close()

        def seconds(graph: str, *options: str) -> float:
            with TemporaryDirectory() as out:
                words = [*COMMAND, "run", graph, str(video), "--out", out, *options]
                return seconds_of(partial(subprocess.run, words, check=True, capture_output=True))

        for graph in ("track-people", "track-faces", "people", "motion"):
            drawn, plain = in_turns(
                3, partial(seconds, graph), partial(seconds, graph, "--no-video")
            )
            rows.append((f"`{graph}`", f"{drawn:.1f} s", f"{plain:.1f} s", f"{drawn / plain:.2f}"))
    return rows
