"""Reads video files through PyAV, upright and with their own timestamps."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.stream import Disposition
from av.video.reformatter import VideoReformatter

from ..errors import InputError, log
from ..messages import Image
from ..messages.frame import DEFAULT_FPS
from .source import Sample, Samples, Source

# FFmpeg would gladly show a text file as a film of scrolling letters.
_TEXT_ART = {"ansi", "bintext", "idf", "xbin"}
_PLAYLISTS = {"hls", "dash", "concat"}


class VideoFile(Source):
    def __init__(self, path: Path, threads: int = 1) -> None:
        self.name, self._path, self._threads = str(path), path, threads
        with self._open() as container:
            # A playlist's content is in other files.
            self.files = None if container.format.name in _PLAYLISTS else [path]
            stream = self._stream(container)
            rate = stream.average_rate or stream.guessed_rate
            self.fps = float(rate) if rate else None
            self.length = stream.frames or None
            first = next(self._decoded(container, []), None)
        if first is None:
            raise InputError(f"{path} holds no frame that can be decoded. Is it damaged?")
        self._size = first.width, first.height
        # The angle is counterclockwise, like numpy's turns.
        self._quarter_turns = round(first.rotation / 90) % 4

    def _open(self) -> InputContainer:
        try:
            # Without `file:`, FFmpeg takes a name with a colon for a network address.
            return av.open(f"file:{self._path}", "r", metadata_errors="replace")
        except av.FFmpegError as error:
            reason = str(error.strerror).rstrip(".")
            raise InputError(f"{self._path} cannot be read as a video: {reason}.") from None

    def _stream(self, container: InputContainer) -> av.VideoStream:
        for stream in container.streams.video:
            is_cover = stream.disposition & Disposition.attached_pic
            if not is_cover and stream.codec_context and stream.codec_context.name not in _TEXT_ART:
                return stream
        raise InputError(f"{self._path} is not a video: it holds no moving picture.")

    def _decoded(self, container: InputContainer, faults: list[str]) -> Iterator[av.VideoFrame]:
        stream = self._stream(container)
        stream.codec_context.thread_count = self._threads
        stream.codec_context.thread_type = "AUTO"
        packets = 0
        try:
            for packet in container.demux(stream):
                packets += packet.size > 0
                if packet.is_corrupt:
                    faults.append("a frame is incomplete")
                try:
                    yield from stream.decode(packet)
                except av.FFmpegError as error:
                    faults.append(str(error.strerror))
        except av.FFmpegError as error:
            faults.append(str(error.strerror))
        # An AVI counts repeated frames, for which it stores nothing.
        if packets < stream.frames and container.format.name != "avi":
            faults.append(f"it ends after {packets} of its {stream.frames} frames")

    def count(self) -> int:
        with self._open() as container:
            return sum(1 for _ in self._decoded(container, []))

    def samples(self, wanted: range) -> Samples:
        converter = VideoReformatter()
        clock = _Clock(1 / (self.fps or DEFAULT_FPS))
        faults: list[str] = []
        with self._open() as container, closing(self._decoded(container, faults)) as frames:  # type: ignore[type-var]
            for index, frame in zip(range(wanted.stop), frames, strict=False):
                time = clock.tick(_stamp(frame, container.format.name))
                if index in wanted:
                    # A stream that changes size is held to its first, so boxes stay comparable.
                    bgr = converter.reformat(frame, *self._size, "bgr24", threads=self._threads)
                    yield Sample(
                        index, time, Image(np.rot90(bgr.to_ndarray(), self._quarter_turns))
                    )
        if faults:
            log.warning(
                "%s is damaged (%s). Every frame that decodes was used.", self.name, faults[0]
            )


def _stamp(frame: av.VideoFrame, file_format: str) -> float | None:
    # AVI stores only the order of decoding, so with B-frames its "pts" come out shuffled.
    ticks = frame.dts if file_format == "avi" else frame.pts
    return None if ticks is None or not frame.time_base else float(ticks * frame.time_base)


class _Clock:
    """Times from 0 that always advance, whatever the file's timestamps do."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._last: float | None = None
        self._offset: float | None = None

    def tick(self, stamp: float | None) -> float:
        time = 0.0 if self._last is None else self._last + self._period
        if stamp is not None:
            if (
                self._last is not None
                and self._offset is not None
                and stamp - self._offset > self._last
            ):
                time = stamp - self._offset
            else:
                self._offset = stamp - time
        self._last = time
        return time
