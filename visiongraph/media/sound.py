"""Copies or transcodes a video's audio tracks into a new file."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain, dropwhile, groupby
from typing import Any

import av
from av.bitstream import BitStreamFilterContext
from av.container import OutputContainer

from ..errors import log
from .conversion import end_time, packets_of
from .video_in import VideoFile
from .video_streams import sound_tracks

# What MP4 holds and browsers play. Anything else becomes AAC.
_COPIED = {"aac", "mp3", "mp3float"}
_LEAST_RATE, _RATE, _BLOCK = 16_000, 48_000, 1024
# A piece's sound may begin this long before its picture, and end so long after.
_OVERHANG_SECONDS = 2.0
# A timestamp that goes back by less is only rounded.
_JITTER_SECONDS = 0.05


def sounds_of(video: VideoFile, into: OutputContainer, start: float) -> list["Sound"]:
    """Every track that can be decoded, from `start` seconds after the first picture."""
    with video.open() as container:
        tracks = sound_tracks(container, video.stream_in(container))
        known = [n for n in tracks if container.streams.audio[n].codec_context is not None]
    if known != tracks:
        message = "%s has sound in a format that FFmpeg cannot decode. It is left out."
        log.warning(message, video.name)
    pieces = [(time - start, stamp) for time, stamp in video.clocks()] if known else []
    return [Sound(video, track, into, pieces) for track in known]


def copy_labels(old: av.stream.Stream, new: av.stream.Stream) -> None:
    """Copy what a player chooses a track by: its language, and flags such as "default"."""
    new.disposition = old.disposition
    if old.language:
        # A broadcast lists a language for each channel.
        new.metadata["language"] = old.language.partition(",")[0]


class Sound:
    def __init__(
        self, video: VideoFile, track: int, into: OutputContainer, pieces: list[tuple[float, float]]
    ) -> None:
        """`pieces` are as `VideoFile.clocks` gives them, but in the times of the new file."""
        self._source, self._pieces = video.open(), pieces
        self._packets: Iterator[Any]
        sound = self._source.streams.audio[track]
        codec = sound.codec_context
        # Joined pieces may differ in their rate or channels, which one copied track cannot.
        if len(pieces) == 1 and codec.name in _COPIED and codec.sample_rate >= _LEAST_RATE:
            stream = into.add_stream_from_template(sound)
            self._packets = self._copied(sound, stream)
        else:
            layout = "mono" if codec.layout.nb_channels == 1 else "stereo"
            stream = into.add_stream("aac", _RATE, layout=layout)
            self._packets = self._encoded(sound, stream)
        copy_labels(sound, stream)
        self._next = self._read(0)

    @property
    def next_time(self) -> Fraction | float:
        """The time of the packet that is written next, in seconds of the new file."""
        return math.inf if self._next is None else self._next.pts * self._next.time_base

    def write_until(self, seconds: float, mux: Callable[[Any], None]) -> None:
        while self.next_time < seconds:
            mux(self._next)
            self._next = self._read(seconds)

    def _read(self, seconds: float) -> Any:
        try:
            return next(self._packets, None)
        except av.FFmpegError as error:
            message = "the sound is damaged at %.1f s, and ends there: %s"
            log.warning(message, seconds, error.strerror)
            return None

    def close(self) -> None:
        self._source.close()

    def _copied(self, sound: Any, stream: Any) -> Iterator[Any]:
        [(time, stamp)] = self._pieces
        shift, last = round((stamp - time) / sound.time_base), -math.inf
        packets = packets_of(self._source, sound)
        for packet in _as_in_mp4(packets, sound, stream) if sound.name == "aac" else packets:
            if not packet.size or packet.pts is None:
                continue
            # The packet before the start is kept, since the decoder needs it for the first.
            if shift - packet.duration <= packet.pts > last:
                # MP4 counts in samples, and two packets may not start at the same one.
                last = packet.pts + 1 // (sound.rate * sound.time_base)
                packet.pts = packet.dts = packet.pts - shift
                packet.stream = stream
                yield packet

    def _encoded(self, sound: Any, stream: Any) -> Iterator[Any]:
        packets = dropwhile(_is_early, self._with_offsets(packets_of(self._source, sound)))
        frames = ((offset, frame) for offset, packet in packets for frame in _decoded(packet))
        written, layout = None, stream.codec_context.layout
        # A broadcast changes between stereo and surround, and a resampler takes only one.
        for (offset, *_), alike in groupby(
            frames,
            lambda o: (o[0], o[1].format.name, o[1].layout.name, o[1].rate),
        ):
            # Short blocks, so that the start falls close to one's beginning.
            blocks = av.AudioResampler("fltp", layout, _RATE, frame_size=_BLOCK)
            fed = chain((frame for _, frame in alike), [None])
            for block in (block for frame in fed for block in blocks.resample(frame)):
                due = round(((block.time or 0) - offset) * _RATE)
                # After a gap, it must not play early, nor late where two pieces overlap.
                if written is None or due > written + 4 * _BLOCK:
                    written = due
                elif block.time is not None and len(self._pieces) > 1 and due < written - _BLOCK:
                    continue
                block.pts, block.time_base = written, Fraction(1, _RATE)
                written += block.samples
                yield from stream.encode(block) if written >= block.samples else ()
        yield from stream.encode(None)

    def _with_offsets(self, packets: Iterable[Any]) -> Iterator[tuple[float, Any]]:
        """Pair each packet with the offset of its piece's timestamps from the new file's time."""
        offsets = [stamp - time for time, stamp in self._pieces]
        starts = [time for time, _ in self._pieces]
        ends, piece, last = [*starts[1:], math.inf], 0, -math.inf

        def holds(number: int, stamp: float) -> bool:
            time = stamp - offsets[number]
            return starts[number] - _OVERHANG_SECONDS <= time <= ends[number] + _OVERHANG_SECONDS

        for packet in packets:
            stamp = last if packet.pts is None else float(packet.pts * packet.time_base)
            if stamp < last - _JITTER_SECONDS or not holds(piece, stamp):
                later = (n for n in range(piece + 1, len(offsets)) if holds(n, stamp))
                piece = next(later, piece)
            last = stamp
            yield offsets[piece], packet


def _is_early(placed: tuple[float, Any]) -> bool:
    """Whether a packet ends so long before the new file that the decoder can do without it."""
    offset, packet = placed
    return packet.pts is not None and end_time(packet) - offset < -_OVERHANG_SECONDS


def _as_in_mp4(packets: Iterable[Any], sound: Any, stream: Any) -> Iterator[Any]:
    """Strip the ADTS headers of broadcast AAC. MP4 stores that configuration once, up front."""
    strip = BitStreamFilterContext("aac_adtstoasc", sound)
    for bare in chain.from_iterable(strip.filter(packet) for packet in packets if packet.size):
        if bare.has_sidedata("new_extradata"):
            stream.codec_context.extradata = bytes(bare.get_sidedata("new_extradata"))
        bare.time_base = sound.time_base
        yield bare


def _decoded(packet: Any) -> list[Any]:
    try:
        return list(packet.decode())
    except av.InvalidDataError:
        # As where two pieces were joined. The sound goes on after it.
        return []
