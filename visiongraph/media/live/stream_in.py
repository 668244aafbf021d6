"""A camera or a network stream as an input. It connects again when it is cut off."""

import re
import stat
import threading
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from time import monotonic

import cv2

from ...errors import InputError, log, shown_address
from ...messages import Image
from ...messages.frame import DEFAULT_FPS
from ..clock import Clock
from ..reading import AS_IT_IS, Reading
from ..source import Sample, Samples, Source
from .camera import CameraConnection
from .connections import StreamConnection
from .newest_frame import wait_for
from .web_file import BadFileError, Bookmark

Connection = CameraConnection | StreamConnection
DEFAULT_RECONNECT_SECONDS = 30.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 8.0
# A timestamp that is further than this from the clock here has jumped.
_JUMP_SECONDS = 5.0


def is_address(name: str) -> bool:
    """Whether the name is a URL, a pipe, or a camera's path or number."""
    is_number = name.isascii() and name.isdigit() and len(name) < 4
    return "://" in name or (is_number and not Path(name).exists()) or is_device(name)


def is_device(name: str) -> bool:
    if is_pipe(name):
        return True
    return stat.S_ISCHR(_mode(name)) or bool(re.fullmatch(r"/dev/video[0-9]+", name))


def is_pipe(name: str) -> bool:
    """Whether the name is a pipe, or `-` for standard input."""
    # Calling stat on a Windows pipe would use up its one connection.
    return name == "-" or name.startswith("\\\\.\\pipe\\") or stat.S_ISFIFO(_mode(name))


def _mode(name: str) -> int:
    try:
        return Path(name).stat().st_mode
    except (OSError, ValueError):
        return 0


class Stream(Source):
    def __init__(self, address: str, reconnect: float, reading: Reading = AS_IT_IS) -> None:
        self._address, self._reconnect, self._reading = address, reconnect, reading
        self._is_pipe = is_pipe(address)
        self._is_camera = "://" not in address and not self._is_pipe
        self.name = f"camera {address}" if self._is_camera else shown_address(address)
        self.name = "standard input" if address == "-" else self.name
        self._closed, self._begun = threading.Event(), threading.Event()
        try:
            connection = self._connect(is_first=True)
        except ConnectionError as error:
            raise InputError(f"cannot open {self.name}: {error}.") from None
        self.fps, self.live = connection.fps, not connection.is_finite
        self.has_sound, self.facts = connection.has_sound, connection.facts
        self._frames = self._timed(connection)
        self._failure: Exception | None = None
        self._waiting = threading.Thread(target=self._skip, name="visiongraph-live", daemon=True)
        if self.live:
            self._waiting.start()

    def samples(self, wanted: range) -> Samples:
        """Frames count from this call. Those that came while the nodes started are dropped."""
        self._begun.set()
        if self.live:
            self._waiting.join()
        if self._failure:
            raise self._failure
        with closing(self._frames):
            first = None
            for index, (time, image) in zip(range(wanted.stop), self._frames, strict=False):
                first = first or (time, image)
                if index in wanted:
                    yield Sample(index, time - first[0], _resized(image, first[1]))

    def close(self) -> None:
        self._closed.set()
        wait_for(self._waiting)

    def _connect(self, *, is_first: bool = False) -> Connection:
        if self._is_camera:
            device = int(self._address) if self._address.isdigit() else self._address
            return CameraConnection(device, self._reading.size)
        return StreamConnection(self._address, self.name, self._reading, is_first=is_first)

    def _skip(self) -> None:
        """Drop frames until the run begins. Unread ones would queue up and delay all others."""
        try:
            while not self._begun.is_set() and next(self._frames, None):
                pass
        except Exception as error:
            self._failure = error

    def _timed(self, first: Connection) -> Generator[tuple[float, Image], None, None]:
        """Time the frames by their timestamps while those are plausible, and else by arrival."""
        last, offset, period = None, None, 1 / (self.fps or DEFAULT_FPS)
        with closing(self._reconnecting(first)) as frames:
            if not self.live:
                clock = Clock(period, first.restarts)
                yield from clock.timed(frame[:2] for frame in frames)
                clock.warn(self.name)
                return
            for stamp, image, follows in frames:
                time = monotonic()
                if stamp is not None and offset is not None and last is not None and follows:
                    near = abs(stamp + offset - time) < _JUMP_SECONDS
                    time = stamp + offset if near and stamp + offset > last else time
                last = time if last is None else max(time, last + 1e-3)
                offset = None if stamp is None else last - stamp
                yield last, image

    def _reconnecting(
        self, connection: Connection | None
    ) -> Generator[tuple[float | None, Image, bool], None, None]:
        """Each frame with its timestamp, and whether it follows the last without a break."""
        lost, pause, has_begun = None, _FIRST_PAUSE, False
        bookmark = Bookmark()
        while True:
            try:
                with closing(connection or self._connect()) as opened:
                    frames = opened.frames() if self.live else bookmark.unread(opened.frames())
                    for stamp, image in frames:
                        if self._closed.is_set():
                            return
                        if lost:
                            log.warning("%s is back after %.1f s.", self.name, monotonic() - lost)
                        yield stamp, image, not lost
                        lost, pause, has_begun = None, _FIRST_PAUSE, True
                return
            except BadFileError as error:
                raise ConnectionError(f"{self.name} {error}.") from None
            except (ConnectionError, InputError) as error:
                connection, reason = None, str(error).rstrip(".")
            if self._closed.is_set():
                return
            if not has_begun and self._is_pipe:
                raise InputError(f"cannot read {self.name}: {reason}.")
            left = self._reconnect - (monotonic() - lost if lost else 0)
            if left <= 0 or self._is_pipe:
                waited = f" and did not come back in {self._reconnect:g} s" * bool(lost)
                raise ConnectionError(f"{self.name} was lost{waited} ({reason}).")
            if not lost:
                lost = monotonic()
                log.warning("%s was lost (%s). Connecting again.", self.name, reason)
            if self._closed.wait(min(pause, left)):
                return
            pause = min(2 * pause, _LONGEST_PAUSE)


def _resized(image: Image, first: Image) -> Image:
    """Resize to the first frame's size, since a camera may reconnect at another resolution."""
    same = image.size == first.size
    return image if same else Image(cv2.resize(image.pixels, first.size), first.scale)
