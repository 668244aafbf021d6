"""The peak memory of `redact`, whose pictures wait longest, on three seconds of 4K."""

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2

from visiongraph.media.footage import open_footage
from visiongraph.media.video_out import VideoWriter

from ..support.common import DATA, Table, peak_megabytes

_SIZE, _FPS, _SECONDS = (3840, 2160), 25, 3


def _write_clip(path: Path) -> None:
    footage = open_footage(str(DATA / "ordinary/meeting/video.mp4"))
    with closing(VideoWriter(path, _FPS, draft=True)) as writer:
        for sample in footage.samples(range(_SECONDS * _FPS)):
            writer.write(cv2.resize(sample.value.pixels, _SIZE), sample.index / _FPS)


def table() -> Table:
    rows: Table = [("Workers", "Peak memory")]
    with TemporaryDirectory() as name:
        clip = Path(name, "clip.mp4")
        _write_clip(clip)
        for workers in "12":
            options = "--workers", workers, "--out", Path(name, workers)
            rows.append((workers, f"{peak_megabytes('run', 'redact', clip, *options):.0f} MB"))
    return rows
