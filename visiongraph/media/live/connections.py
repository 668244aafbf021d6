"""One connection to a stream or a pipe. A fault, or its end, is a `ConnectionError`."""

import errno
import re
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from time import monotonic, sleep
from urllib.parse import quote

import av
from av.container import InputContainer
from av.format import Flags

from ...errors import InputError, split_login
from ...messages import Image
from ...messages.frame import DEFAULT_FPS
from ..conversion import Converter, has_flag, open_container, packets_of
from ..deinterlacing import deinterlaced
from ..reading import Reading
from ..video_streams import DECODER_OPTIONS, picture_stream, warn_of_other_streams
from .certificates import UNTRUSTED, tls_options, trusted_certificates
from .web_file import whole_packets

TIMEOUT_SECONDS = 5.0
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
    # Where a server takes ranges, FFmpeg resumes a file at once and again after a second.
    "reconnect": "1",
    "reconnect_delay_max": "1",
}
# These two would reach into FFmpeg's own HTTP connection, and there is none.
_FETCHED = {"http_persistent": "0", "http_multiple": "0"}
_ESCAPES = (
    "it is unclear where its password ends. In a user or a password, write / as %2F, ? as %3F "
    "and # as %23. After the host, write @ as %40"
)
_FOR_A_PIPE = "A pipe needs a format that is read from front to back, such as Matroska or MPEG-TS"


class StreamConnection:
    """A connection through FFmpeg to a URL, or to a pipe if the address has no scheme."""

    is_finite: bool
    """Whether this is a pipe or a file on a web server, which waits for its reader."""
    restarts: bool
    """Whether the format allows discontinuities in its timestamps."""
    facts: tuple[int | None, int | None] | None
    """For a file, its length in bytes and its duration."""

    def __init__(self, address: str, name: str, reading: Reading, *, is_first: bool) -> None:
        self._name, self._reading, self._is_pipe = name, reading, "://" not in address
        with ExitStack() as opened:
            self._container = (
                self._open_pipe(address) if self._is_pipe else self._open(address, opened)
            )
            opened.callback(self._container.close)
            self._stream = picture_stream(self._container, name, reading.stream)
            self._opened = opened.pop_all()
        if is_first and reading.stream is None:
            warn_of_other_streams(self._container, name, self._stream)
        self.has_sound = bool(self._container.streams.audio)
        self.restarts = has_flag(self._container, Flags.ts_discont)
        # Decoding several frames at once would deliver each of them late.
        self._stream.codec_context.thread_count = 1
        self._format = self._container.format.name
        self._is_timed = not _UNTIMED.fullmatch(self._format)
        rate = self._stream.average_rate or self._stream.guessed_rate
        self.fps = float(rate) if rate and rate <= 1000 else None
        # A camera may make up a length in bytes, but then it sends MJPEG.
        has_size = (self._container.size or 0) > 0 and self._format not in (*_SEGMENTED, "mpjpeg")
        self.is_finite = self._format != "rtsp" and bool(self._container.duration or has_size)
        self.facts = (self._container.size, self._container.duration) if self.is_finite else None
        self.is_finite |= self._is_pipe

    def _open_pipe(self, path: str) -> InputContainer:
        address = "pipe:0" if path == "-" else f"file:{path}"
        try:
            return open_container(address, options=DECODER_OPTIONS)
        except av.FFmpegError as error:
            reason = str(error.strerror).rstrip(".")
            raise ConnectionError(f"{reason}. {_FOR_A_PIPE}") from None

    def _open(self, address: str, opened: ExitStack) -> InputContainer:
        scheme, _, rest = address.partition("://")
        if (scheme := scheme.lower()) not in _SCHEMES:
            raise InputError(
                f"{self._name}: an address must start with one of {', '.join(_SCHEMES)}."
            )
        address, options = f"{scheme}://{_with_escaped_login(rest)}", _OPTIONS | DECODER_OPTIONS
        trusted = opened.enter_context(trusted_certificates())
        is_playlist = re.search(r"(?i)\.m3u8?$", address.partition("?")[0])
        try:
            if not (scheme.startswith("http") and is_playlist):
                verified = options | tls_options(trusted)
                container = open_container(address, options=verified, timeout=TIMEOUT_SECONDS)
                if container.format.name != "hls":
                    return container
                container.close()
            from .hls import Fetcher

            fetch = Fetcher(self._name, trusted, TIMEOUT_SECONDS)
            opened.callback(fetch.close)
            return open_container(address, format="hls", options=options | _FETCHED, io_open=fetch)
        except av.FFmpegError as error:
            # Windows' TLS library gives no reason for a failed handshake.
            is_unknown = isinstance(error, av.error.UnknownError)
            if scheme.endswith("s") and (error.errno == errno.EIO or is_unknown):
                raise ConnectionError(UNTRUSTED) from None
            raise _fault(error) from None

    def frames(self) -> Iterator[tuple[float | None, Image]]:
        """Yield each frame with its timestamp, or with None if the format has no real ones."""
        convert, origin = None, None
        stated, given = self._stream.sample_aspect_ratio, self._reading.pixel_aspect
        try:
            for frame in deinterlaced(self._decoded()):
                convert = convert or Converter(self._name, frame, stated, given, threads=1)
                stamp = frame.time if self._is_timed else None
                if stamp is not None and self._format in _SEGMENTED and not self.is_finite:
                    origin = origin or monotonic() - stamp
                    sleep(min(max(origin + stamp - monotonic(), 0), 1))
                yield stamp, convert(frame)
        except av.FFmpegError as error:
            if convert is None and self._is_pipe:
                raise ConnectionError(f"no frame can be decoded. {_FOR_A_PIPE}") from None
            raise _fault(error, is_video=convert is not None) from None
        if not self.is_finite:
            raise ConnectionError("it ended")
        if self._is_pipe and convert is None:
            raise ConnectionError(f"it held no frame that can be decoded. {_FOR_A_PIPE}")

    def _decoded(self) -> Iterator[av.VideoFrame]:
        packets = (
            whole_packets(self._container, self._stream, self.fps or DEFAULT_FPS)
            if self.is_finite and not self._is_pipe
            else packets_of(self._container, self._stream)
        )
        last = monotonic()
        for packet in packets:
            if not self.is_finite and monotonic() - last > 4 * TIMEOUT_SECONDS:
                raise ConnectionError("it sends nothing that decodes")
            # Packets that do not decode are usual until the first key frame.
            with suppress(av.InvalidDataError):
                for frame in self._stream.decode(packet):
                    yield frame
                    last = monotonic()

    def close(self) -> None:
        self._opened.close()


def _with_escaped_login(address: str) -> str:
    """Percent-encode the login, so that FFmpeg and Requests find the same host as we show."""
    login, rest = split_login(address)
    if re.search("[/?#]", login):
        raise ConnectionError(_ESCAPES)
    # For Requests, a backslash or a bracket would end the login too.
    return quote(login, safe="%:!$&'()*,;=") + "@" + rest if login else rest


def _fault(error: av.FFmpegError, *, is_video: bool = False) -> ConnectionError:
    """Reword an FFmpeg error, whose full text repeats the address and its password."""
    if isinstance(error, av.ExitError | TimeoutError):
        return ConnectionError(f"no answer for {TIMEOUT_SECONDS:g} s")
    reason = str(error.strerror).rstrip(".")
    if not is_video and (isinstance(error, av.InvalidDataError) or error.errno == errno.EIO):
        reason += "; it may be a web page and no video"
    return ConnectionError(reason)
