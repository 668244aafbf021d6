"""One connection to a camera or a stream. A fault, or its end, is a `ConnectionError`."""

import errno
import os
import re
import ssl
from collections.abc import Iterator
from time import monotonic, sleep
from typing import Any, Protocol

import av
import cv2

from ..errors import InputError
from ..messages import Image
from .conversion import DECODER_OPTIONS, Converter, open_container, packets_of, picture_stream

TIMEOUT_SECONDS = 5.0
_UNVERIFIED = "VISIONGRAPH_TLS_UNVERIFIED"
_SCHEMES = "rtsp", "rtsps", "http", "https"
# FFmpeg makes up the timestamps of these formats.
_UNTIMED = re.compile(r"m?p?jpeg|h264|hevc|.*_pipe")
# These come in bursts of several seconds.
_SEGMENTED = "hls", "dash"
_OPTIONS = {
    # Over UDP, a busy moment loses packets and smears the picture.
    "rtsp_transport": "tcp",
    "analyzeduration": "1000000",
    "fpsprobesize": "0",
}


class Connection(Protocol):
    fps: float | None
    is_finite: bool
    """A file on a web server, which waits for its reader."""

    def frames(self) -> Iterator[tuple[float | None, Image]]:
        """Each with its timestamp, where there is a true one."""

    def close(self) -> None: ...


class CameraConnection:
    is_finite = False

    def __init__(self, number: int) -> None:
        # OpenCV would report each of the systems that it has tried.
        logging: Any = getattr(cv2.utils, "logging", cv2)
        level = logging.getLogLevel()
        logging.setLogLevel(0)
        try:
            self._capture = cv2.VideoCapture(number)
        finally:
            logging.setLogLevel(level)
        if not self._capture.isOpened():
            raise ConnectionError("it is not there, is in use, or this user may not use it")
        rate = self._capture.get(cv2.CAP_PROP_FPS)
        self.fps = rate if 0 < rate <= 1000 else None

    def frames(self) -> Iterator[tuple[float | None, Image]]:
        while (read := self._capture.read())[0]:
            yield None, Image(read[1]).to("bgr")
        raise ConnectionError("it gives no picture")

    def close(self) -> None:
        self._capture.release()


class StreamConnection:
    def __init__(self, address: str, name: str) -> None:
        scheme, _, rest = address.partition("://")
        if scheme.lower() not in _SCHEMES:
            raise InputError(f"{name}: an address must start with one of {', '.join(_SCHEMES)}.")
        try:
            self._container = open_container(
                f"{scheme.lower()}://{rest}",
                options=_OPTIONS | DECODER_OPTIONS | _tls_options(),
                timeout=TIMEOUT_SECONDS,
            )
        except av.FFmpegError as error:
            fault = _fault(error)
            if scheme.lower().endswith("s") and error.errno == errno.EIO:
                fault = ConnectionError(f"{fault}. Is its certificate trusted? See {_UNVERIFIED}")
            raise fault from None
        self._name = name
        self._stream = picture_stream(self._container, name)
        # Decoding several frames at once would deliver each of them late.
        self._stream.codec_context.thread_count = 1
        self._format = self._container.format.name
        self._is_timed = not _UNTIMED.fullmatch(self._format)
        rate = self._stream.average_rate or self._stream.guessed_rate
        self.fps = float(rate) if rate and rate <= 1000 else None
        # A camera may make up a length in bytes, but then it sends MJPEG.
        has_size = (self._container.size or 0) > 0 and self._format not in (*_SEGMENTED, "mpjpeg")
        self.is_finite = self._format != "rtsp" and bool(self._container.duration or has_size)

    def frames(self) -> Iterator[tuple[float | None, Image]]:
        convert, origin, last = None, None, monotonic()
        aspect = self._stream.sample_aspect_ratio
        try:
            for packet in packets_of(self._container, self._stream):
                if not self.is_finite and monotonic() - last > 4 * TIMEOUT_SECONDS:
                    raise ConnectionError("it sends nothing that decodes")
                for frame in self._decoded(packet):
                    convert = convert or Converter(self._name, frame, aspect, 1)
                    stamp = frame.time if self._is_timed else None
                    if stamp is not None and self._format in _SEGMENTED and not self.is_finite:
                        origin = origin or monotonic() - stamp
                        sleep(min(max(origin + stamp - monotonic(), 0), 1))
                    yield stamp, convert(frame)
                    last = monotonic()
        except av.FFmpegError as error:
            raise _fault(error) from None
        if not self.is_finite:
            raise ConnectionError("it ended")

    def _decoded(self, packet: "av.Packet[av.VideoStream]") -> list[av.VideoFrame]:
        try:
            return self._stream.decode(packet)
        except av.InvalidDataError:
            # As is usual until the first key frame.
            return []

    def close(self) -> None:
        self._container.close()


def _tls_options() -> dict[str, str]:
    """By itself, FFmpeg accepts any certificate."""
    if os.environ.get(_UNVERIFIED) == "1":
        return {"tls_verify": "0"}
    trusted = ssl.get_default_verify_paths().cafile
    return {"tls_verify": "1"} | ({"ca_file": trusted} if trusted else {})


def _fault(error: av.FFmpegError) -> ConnectionError:
    """Not in FFmpeg's whole words, which repeat the address and its password."""
    if isinstance(error, av.ExitError | TimeoutError):
        return ConnectionError(f"no answer for {TIMEOUT_SECONDS:g} s")
    reason = str(error.strerror).rstrip(".")
    if isinstance(error, av.InvalidDataError) or error.errno == errno.EIO:
        reason += "; it may be a web page and no video"
    return ConnectionError(reason)
