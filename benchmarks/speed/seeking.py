"""How long a few frames near the end of a long file take, beside those at its start."""

from collections import deque
from fractions import Fraction
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import av

from visiongraph.media.video_in import VideoFile

from ..support.common import DATA, Table, in_turns, seconds_of

_CLIP, _SECONDS, _FRAMES = DATA / "ordinary/concourse/video.mp4", 1800, 25


def repeat(clip: Path, path: Path, seconds: float) -> int:
    """Write a clip's packets again and again, and return their number."""
    count, start = 0, Fraction(0)
    with av.open(str(path), "w") as long:
        with av.open(str(clip)) as short:
            stream = long.add_stream_from_template(short.streams.video[0])
        while start < seconds:
            with av.open(str(clip)) as short:
                for packet in short.demux(video=0):
                    if packet.pts is not None and packet.dts is not None:
                        shift = round(start / packet.time_base)
                        packet.pts, packet.dts = packet.pts + shift, packet.dts + shift
                        packet.stream, count = stream, count + 1
                        long.mux(packet)
                start += Fraction(short.duration or 0, av.time_base)
    return count


def _read(path: Path, start: int) -> float:
    def work() -> None:
        samples = VideoFile(path).samples(range(start, start + _FRAMES))
        deque((sample.value.pixels for sample in samples), 0)

    return seconds_of(work, process_time)


def table() -> Table:
    rows: Table = [("File", "At the start", "At the end", "Decoding up to there (from 500 frames)")]
    with TemporaryDirectory() as folder:
        for suffix in ("mp4", "mkv", "ts"):
            path = Path(folder, f"long.{suffix}")
            late = repeat(_CLIP, path, _SECONDS) - 2 * _FRAMES
            times = in_turns(3, partial(_read, path, 0), partial(_read, path, late))
            some = seconds_of(partial(deque, VideoFile(path).samples(range(500)), 0), process_time)
            cells = (f"{seconds:.1f} s" for seconds in (*times, some * late / 500))
            rows.append((f"`.{suffix}`, {path.stat().st_size / 1e6:.0f} MB", *cells))
            path.unlink()
    return rows
