"""Carries a video's sound into a new file."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import av
from av.container import OutputContainer

from ..errors import log
from .conversion import open_container, packets_of

# What MP4 holds and browsers play. Anything else becomes AAC.
_COPIED = {"aac", "mp3", "mp3float"}
_LEAST_RATE, _RATE, _BLOCK = 16_000, 48_000, 1024


def sounds_of(source: Path, into: OutputContainer, start: float) -> list["Sound"]:
    """Every sound track that can be decoded."""
    with open_container(f"file:{source}") as container:
        known = [track.codec_context is not None for track in container.streams.audio]
    if not all(known):
        log.warning("%s has sound in a format that FFmpeg cannot decode. It is left out.", source)
    return [Sound(source, track, into, start) for track, is_known in enumerate(known) if is_known]


class Sound:
    """One sound track, from `start` seconds after the first picture."""

    def __init__(self, source: Path, track: int, into: OutputContainer, start: float) -> None:
        self._source, self._into = open_container(f"file:{source}"), into
        self._packets: Iterator[Any]
        self._next: Any = None
        streams = self._source.streams
        sound, picture = streams.audio[track], streams.video[0]
        self._start = start + float((picture.start_time or 0) * (picture.time_base or 0))
        if sound.codec_context.name in _COPIED and sound.codec_context.sample_rate >= _LEAST_RATE:
            self._packets = self._copied(sound, into.add_stream_from_template(sound))
        else:
            layout = "mono" if sound.codec_context.layout.nb_channels == 1 else "stereo"
            self._packets = self._encoded(sound, into.add_stream("aac", _RATE, layout=layout))

    def write_until(self, seconds: float) -> None:
        """Of the new file."""
        try:
            while (packet := self._next or next(self._packets, None)) is not None:
                self._next = packet if packet.pts * packet.time_base >= seconds else None
                if self._next is not None:
                    return
                self._into.mux(packet)
        except av.FFmpegError as error:
            log.warning(
                "the sound is damaged at %.1f s, and ends there: %s", seconds, error.strerror
            )
            self._packets, self._next = iter(()), None

    def close(self) -> None:
        self._source.close()

    def _copied(self, sound: Any, stream: Any) -> Iterator[Any]:
        shift = round(self._start / sound.time_base)
        for packet in packets_of(self._source, sound):
            # The packet before the start is kept, since the decoder needs it for the first.
            if packet.size and packet.pts is not None and packet.pts + packet.duration >= shift:
                packet.pts = packet.dts = packet.pts - shift
                packet.stream = stream
                yield packet

    def _encoded(self, sound: Any, stream: Any) -> Iterator[Any]:
        frames = (frame for packet in packets_of(self._source, sound) for frame in packet.decode())
        written, layout = None, stream.codec_context.layout
        # A broadcast changes between stereo and surround, and a resampler takes only one.
        for _, alike in groupby(frames, lambda f: (f.format.name, f.layout.name, f.sample_rate)):
            # Short blocks, so that the start falls close to one's beginning.
            blocks = av.AudioResampler("fltp", layout, _RATE, frame_size=_BLOCK)
            for block in (
                block for frame in chain(alike, [None]) for block in blocks.resample(frame)
            ):
                due = round(((block.time or 0) - self._start) * _RATE)
                # After a gap, it must not play early.
                if written is None or due > written + 4 * _BLOCK:
                    written = due
                block.pts, block.time_base = written, Fraction(1, _RATE)
                written += block.samples
                yield from stream.encode(block) if written >= block.samples else ()
        yield from stream.encode(None)
