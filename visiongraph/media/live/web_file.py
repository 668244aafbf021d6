"""Reads a file on a web server across lost connections: only whole frames, and each once."""

from collections.abc import Iterator
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.format import Flags

from ...messages import Image
from ..conversion import end_time, has_flag, packets_of

Frames = Iterator[tuple[float | None, Image]]
_CHANGED = "changed on the server while it was read"
_SLACK_SECONDS, _SLACK_FRAMES = 0.5, 2


class BadFileError(ConnectionError):
    """A fault that no new connection mends. Its text follows the file's name."""


def whole_packets(container: InputContainer, stream: av.VideoStream, fps: float) -> Iterator[Any]:
    """The stream's packets, each only once the next has come: a lost connection cuts the last."""
    size, end, is_cut = container.size, 0.0, False
    # FFmpeg guesses the length of these formats.
    is_guessed = has_flag(container, Flags.ts_discont) or has_flag(container, Flags.no_timestamps)
    stated = 0 if is_guessed else (container.duration or 0) / av.time_base
    held: list[Any] = []
    try:
        # The length that a file states may be that of its sound.
        for packet in packets_of(container):
            if packet.size:
                is_cut = packet.is_corrupt and not is_guessed
            end = max(end, end_time(packet))
            if packet.stream is stream:
                if packet.size:
                    yield from held
                    held = []
                held.append(packet)
    except av.FFmpegError:
        # Where a server states no length in bytes, FFmpeg takes the true end for a fault too.
        if size or not stated or end < stated - 0.5 / fps:
            raise
        held.append(_flush_packet(stream))
    if container.size != size:
        raise BadFileError(_CHANGED)
    is_short = 0 < end < stated - max(_SLACK_SECONDS, _SLACK_FRAMES / fps)
    if is_short or is_cut:
        fault = f"it ends after {end:.1f}" + f" of its {stated:.1f}" * is_short + " s"
        # Without a length in bytes, a lost connection may look like the end of the file.
        raise BadFileError(f"is cut short: {fault}") if size else ConnectionError(fault)
    yield from held


def _flush_packet(stream: av.VideoStream) -> Any:
    """An empty packet, which flushes the frames that a decoder still holds."""
    packet: Any = av.Packet()
    packet.stream, packet.time_base = stream, stream.time_base
    return packet


class Bookmark:
    """How far a file has been read, for a new connection that begins at its first frame."""

    def __init__(self) -> None:
        self._count = 0
        self._last: Any = None

    def unread(self, frames: Frames) -> Frames:
        count = 0
        for count, (stamp, image) in enumerate(frames, 1):
            if count > self._count:
                self._count, self._last = count, image.pixels
                yield stamp, image
            elif count == self._count and not np.array_equal(image.pixels, self._last):
                raise BadFileError(_CHANGED)
        if count < self._count:
            raise BadFileError(_CHANGED)
