"""Deinterlaces video with FFmpeg's bwdif filter."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, groupby

import av
import av.filter

# The filter refuses a colour plane of fewer than four lines.
_LEAST_SIDE = 16


def deinterlaced(frames: Iterable[av.VideoFrame], threads: int = 1) -> Iterator[av.VideoFrame]:
    """Deinterlace the frames, keeping their number and timestamps. Each shows its first field.

    From the first frame that is flagged as interlaced, each waits for the one after it.
    """
    coming = iter(frames)
    for frame in coming:
        if not frame.interlaced_frame:
            yield frame
            continue
        for (size, settings), alike in groupby(chain([frame], coming), _buffer_settings):
            if min(size) < _LEAST_SIDE:
                yield from alike
            else:
                yield from _filtered(alike, _bwdif(settings, threads))


def _buffer_settings(frame: av.VideoFrame) -> tuple[tuple[int, int], str]:
    """A frame's size, and the arguments of a buffer source. Conversion needs the colour tags."""
    layout = f"video_size={frame.width}x{frame.height}:pix_fmt={frame.format.name}"
    colours = f"colorspace={int(frame.colorspace)}:range={int(frame.color_range)}"
    return (frame.width, frame.height), f"{layout}:{colours}:time_base=1/1"


def _bwdif(settings: str, threads: int) -> av.filter.Graph:
    graph = av.filter.Graph()
    graph.threads = threads
    graph.link_nodes(
        graph.add("buffer", settings),
        graph.add("bwdif", "mode=send_frame:deint=interlaced"),
        graph.add("buffersink"),
    ).configure()
    return graph


def _filtered(frames: Iterable[av.VideoFrame], graph: av.filter.Graph) -> Iterator[av.VideoFrame]:
    waiting = deque[av.VideoFrame]()
    for frame in chain(frames, [None]):
        if frame is not None:
            waiting.append(frame)
        graph.vpush(frame)
        with suppress(av.BlockingIOError, av.EOFError):
            while waiting:
                whole, stored = graph.vpull(), waiting.popleft()
                # The filter counts time in fields.
                whole.pts = stored.pts
                if stored.time_base:
                    whole.time_base = stored.time_base
                yield whole
