"""Reads video files through PyAV, with their own timestamps."""

import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, suppress
from fractions import Fraction
from functools import partial
from itertools import chain, dropwhile, islice, pairwise
from pathlib import Path
from statistics import median
from typing import Any

import av
from av.container import InputContainer
from av.format import Flags

from ..errors import InputError, log, muted
from ..limits import FRAME_LIMIT
from ..messages import Image
from ..messages.frame import DEFAULT_FPS
from .clock import Clock
from .conversion import Converter, end_time, has_flag, open_container, packets_of
from .deinterlacing import deinterlaced
from .reading import AS_IT_IS, Reading
from .seeking import HEAD, Shortcut, find_shortcut, pass_over, ticks_of
from .source import Moment, Moments, Sample, Samples, Source
from .video_streams import DECODER_OPTIONS, picture_stream, warn_of_other_streams

_PLAYLISTS = {"hls", "dash", "concat"}
# A playlist that lacks its end mark would be joined near its end, and then waited on for hours.
_WHOLE_PLAYLIST = {"live_start_index": "0", "m3u8_hold_counters": "2"}
_FASTEST_FPS, _PACKETS_FOR_A_RATE = 500, 24
_SAME_CLOCK_SECONDS = 0.15
_WORTH_SEEKING = 4 * HEAD
_PREVIEWS_AT = 0.1, 0.3, 0.5, 0.7, 0.9


class VideoFile(Source):
    def __init__(self, path: Path, threads: int = 1, reading: Reading = AS_IT_IS) -> None:
        self.name, self.path, self._threads = str(path), path, threads
        self._reading = reading
        with self.open() as container:
            # A playlist's content is in other files.
            self.files = None if container.format.name in _PLAYLISTS else [path]
            self.length = self.stream_in(container).frames or None
            if reading.stream is None:
                warn_of_other_streams(container, self.name, self.stream_in(container))
            if next(self._decoded(container, []), None) is None:
                raise InputError(
                    f"{path} holds no frame that can be decoded. It is damaged, or its frames "
                    f"have more than {FRAME_LIMIT}."
                )
        with self.open() as container:
            self.fps = self._rate(container)
        if self.fps is None or self.fps > _FASTEST_FPS:
            found = f"claims {self.fps:g} frames a second" if self.fps else "has no timestamps"
            self.fps_warning = (
                f"{path} {found}. If {self.fps or DEFAULT_FPS:g} is wrong, give --fps."
            )

    def open(self) -> InputContainer:
        options = DECODER_OPTIONS | _WHOLE_PLAYLIST
        try:
            return open_container(f"file:{self.path}", options=options)
        except av.FFmpegError as error:
            reason = str(error.strerror).rstrip(".")
        if self.path.suffix.lower() in (".mp4", ".mov", ".m4v"):
            reason += ". If its recording or copying was cut off, it lacks the index at its end"
        raise InputError(f"{self.path} cannot be read as a video: {reason}.")

    def stream_in(self, container: InputContainer) -> av.VideoStream:
        return picture_stream(container, self.name, self._reading.stream)

    def _converter(self, container: InputContainer, first: av.VideoFrame) -> Converter:
        stated = self.stream_in(container).sample_aspect_ratio
        return Converter(self.name, first, stated, self._reading.pixel_aspect, self._threads)

    def clocks(self) -> list[tuple[float, float]]:
        """For each piece of a joined file, the time at which it starts and its timestamp there."""
        with self.open() as container:
            stream = self.stream_in(container)
            pieces = [(0.0, float((stream.start_time or 0) * (stream.time_base or 0)))]
            if not has_flag(container, Flags.ts_discont):
                return pieces
            clock = self._clock(container)
            stamps = _stamps_in_order(container, stream)
            with suppress(av.FFmpegError):
                for time, stamp in clock.timed((stamp, stamp) for stamp in stamps):
                    if abs(stamp - time - (pieces[-1][1] - pieces[-1][0])) > _SAME_CLOCK_SECONDS:
                        pieces.append((time, stamp))
            return pieces

    def _rate(self, container: InputContainer) -> float | None:
        """The stated frame rate, unless the median step of the first timestamps contradicts it."""
        stream = self.stream_in(container)
        stated = stream.average_rate or stream.guessed_rate
        if has_flag(container, Flags.no_timestamps):
            rate = stream.codec_context.framerate
            return float(rate) if rate and rate != DEFAULT_FPS else None
        try:
            packets = islice(packets_of(container, stream), _PACKETS_FOR_A_RATE)
            stamps = sorted({packet.pts for packet in packets if packet.pts is not None})
        except av.FFmpegError:
            stamps = []
        if len(stamps) > 2 and stream.time_base and container.format.name != "avi":
            seen = 1 / float(median(b - a for a, b in pairwise(stamps)) * stream.time_base)
            if not stated or not 0.8 < stated / seen < 1.25:
                return seen
        return float(stated) if stated else None

    def _decoded(
        self, container: InputContainer, faults: list[str], skipped: int = 0
    ) -> Generator[av.VideoFrame, None, None]:
        stream = self.stream_in(container)
        stream.codec_context.thread_count = self._threads
        stream.codec_context.thread_type = "AUTO"
        packets, end = 0, 0.0
        try:
            # The length that a file states may be that of its sound.
            for packet in packets_of(container):
                end = max(end, end_time(packet))
                if packet.stream is stream and packets < skipped:
                    pass_over(stream, packet, packets, skipped)
                    packets += 1
                elif packet.stream is stream:
                    packets += packet.size > 0
                    # Where broadcast pieces were joined, a whole packet is marked too.
                    if packet.is_corrupt and not has_flag(container, Flags.ts_discont):
                        faults[1:] = ["a frame is incomplete"]
                    yield from _frames_in(stream, packet, faults)
        except av.FFmpegError as error:
            faults.append(str(error.strerror))
            yield from _frames_in(stream, None, faults)
        stated = (container.duration or 0) / av.time_base
        # An AVI counts repeated frames, for which it stores nothing, and an MP4 those cut away.
        is_short = end < stated - 0.5 / (self.fps or DEFAULT_FPS)
        if packets < stream.frames and is_short and container.format.name != "avi":
            faults.append(f"it ends after {packets} of its {stream.frames} frames")
        elif 0 < end < stated - 0.5:
            faults.append(f"it ends after {end:.1f} of its {stated:.1f} s")

    def count(self) -> int:
        with ExitStack() as opened:
            _, skipped, frames = self._frames_from(sys.maxsize, opened, [])
            return len(skipped) + sum(1 for _ in frames)

    def samples(self, wanted: range) -> Samples:
        with closing(self._moments(wanted.start, wanted.stop)) as moments:
            for index, moment in enumerate(moments, wanted.start):
                if index in wanted:
                    yield Sample(index, moment.time, moment.value())

    def moments(self, since: float = 0.0) -> Moments:
        with self.open() as container:
            # At a varying rate, more frames may lie before it than the average says.
            most = round(2 * since * (self.fps or DEFAULT_FPS))
            shortcut, unit = self._shortcut(most), self.stream_in(container).time_base
            stamped = (
                (_seconds(ticks, unit), None) for ticks in (shortcut.before if shortcut else ())
            )
            passed = sum(time <= since for time, _ in self._clock(container).timed(stamped))
        return self._moments(max(passed - HEAD, 0), None)

    def _clock(self, container: InputContainer) -> Clock:
        return Clock(1 / (self.fps or DEFAULT_FPS), has_flag(container, Flags.ts_discont))

    def _moments(self, start: int, stop: int | None) -> Moments:
        convert, faults = None, list[str]()
        with ExitStack() as at_end, ExitStack() as opened:
            # A piece of a split run stops reading before the end.
            at_end.callback(self._warn_of_damage, faults)
            container, skipped, stored = self._frames_from(start, opened, faults)
            if skipped:
                convert = self._converter(container, self._head(1)[0])
            clock = self._clock(container)
            frames = deinterlaced(stored, self._threads)
            unit = self.stream_in(container).time_base
            ticked: Iterator[tuple[int | None, Any]] = chain(
                ((ticks, None) for ticks in skipped), ((ticks_of(f, container), f) for f in frames)
            )
            timed = clock.timed((_seconds(ticks, unit), frame) for ticks, frame in ticked)
            for index, (time, frame) in enumerate(islice(timed, stop)):
                convert = convert or self._converter(container, frame)
                if index >= start:
                    yield Moment(time, partial(convert, frame))
        clock.warn(self.name)

    def _warn_of_damage(self, faults: list[str]) -> None:
        if faults:
            message = "%s is damaged (%s). Every frame that decodes was used."
            log.warning(message, self.name, faults[0])

    def _head(self, count: int) -> list[av.VideoFrame]:
        with self.open() as container, closing(self._decoded(container, [])) as frames:
            return list(islice(frames, count))

    def _shortcut(self, index: int) -> Shortcut | None:
        if index < _WORTH_SEEKING or not (head := self._head(HEAD)):
            return None
        with self.open() as container:
            return find_shortcut(container, self.stream_in(container), head, index)

    def _frames_from(
        self, index: int, opened: ExitStack, faults: list[str]
    ) -> tuple[InputContainer, list[int], Iterator[av.VideoFrame]]:
        """The open file, the timestamps of some frames before `index`, and all later frames."""
        if shortcut := self._shortcut(index):
            container = opened.enter_context(self.open())
            stored = opened.enter_context(
                closing(self._decoded(container, faults, shortcut.packets))
            )
            key = next(dropwhile(lambda frame: not frame.key_frame, stored), None)
            if key and (skipped := shortcut.skipped(key, ticks_of(key, container))):
                # The frames that are shown before the key frame lack what they refer to.
                faults.clear()
                return container, skipped, chain([key], stored)
            opened.close()
            faults.clear()
        container = opened.enter_context(self.open())
        return container, [], opened.enter_context(closing(self._decoded(container, faults)))

    def previews(self) -> Iterator[Image]:
        with self.open() as container, suppress(av.FFmpegError):
            convert, start, duration = None, container.start_time or 0, container.duration or 0
            for share in (0, *(_PREVIEWS_AT if duration else ())):
                if share:
                    container.seek(start + round(share * duration))
                stream = self.stream_in(container)
                packets = packets_of(container, stream)
                frames = (frame for packet in packets for frame in _frames_in(stream, packet, []))
                for frame in deinterlaced(islice(frames, 1)):
                    # The main pass over the file gives these warnings.
                    with muted():
                        convert = convert or self._converter(container, frame)
                        image = convert(frame)
                    yield image


def _stamps_in_order(container: InputContainer, stream: av.VideoStream) -> Iterator[float]:
    """The frames' timestamps without decoding: each packet's DTS plus the key frame's delay."""
    delay = 0
    for packet in packets_of(container, stream):
        if packet.dts is not None and packet.pts is not None and packet.time_base:
            delay = packet.pts - packet.dts if packet.is_keyframe else delay
            yield float((packet.dts + delay) * packet.time_base)


def _frames_in(stream: av.VideoStream, packet: Any, faults: list[str]) -> list[av.VideoFrame]:
    try:
        frames = stream.decode(packet)
    except av.FFmpegError as error:
        faults[1:] = [str(error.strerror)]
        return []
    if any(frame.is_corrupt for frame in frames):
        faults[1:] = ["a frame is incomplete"]
    return frames


def _seconds(ticks: int | None, unit: Fraction | None) -> float | None:
    return None if ticks is None or not unit else ticks * unit.numerator / unit.denominator
