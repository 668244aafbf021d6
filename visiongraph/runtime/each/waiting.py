"""The pictures that wait for a tracker's hindsight, without loss and in bounded memory."""

import ctypes
import math
import os
import sys
import weakref
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from io import BufferedRandom
from tempfile import TemporaryFile
from threading import RLock

import numpy as np

from ...messages import Frame, Image
from ...messages.raster import Raster

MOST_BYTES = 100_000_000
"""Further pictures wait in a temporary file."""
_BYTES_A_SECOND, _LONGEST_GAP = 24e6, 0.25
_SPILLS_BETWEEN_TRIMS = 8


def gap_between_pictures(frame: Frame, seconds: float | None) -> float:
    """The seconds from one picture that waits to the next, or 0 if all do.

    A node that runs only every so many `seconds` can do without most large pictures.
    """
    width, height = frame.size or (0, 0)
    gap = min(3 * width * height / _BYTES_A_SECOND, seconds or 0, _LONGEST_GAP)
    return gap if gap > frame.dt else 0.0


def _trim_heap() -> None:
    """glibc reuses the room of a decoder's aligned frames so badly that it would keep 500 MB."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class Ticket:
    """Stands for a picture. Its room is free again once nothing refers to the ticket."""

    def __init__(self, take: Callable[[], Raster]) -> None:
        self.take = take


class Waiting:
    """Holds the pictures of one wire. Which ones it leaves out depends on their times alone."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds, self._period = seconds, -1
        self._bytes, self._spills, self._lock = 0, 0, RLock()
        self._file: BufferedRandom | None = None
        self._free: dict[int, list[int]] = defaultdict(list)

    def hold(self, frame: Frame, picture: Raster | None) -> tuple[Ticket | None]:
        if picture is None:
            return (None,)
        if gap := gap_between_pictures(frame, self._seconds):
            last, self._period = self._period, math.floor(frame.time / gap)
            if self._period == last:
                return (None,)
        stored = picture._stored if isinstance(picture, Image) else None
        size = stored.nbytes if stored else picture.pixels.nbytes
        # A video's frame waits as it was decoded, in half the room, whoever else converts it.
        kept = Image._of_stored(stored, picture.scale) if stored else picture
        with self._lock:
            if self._bytes + size > MOST_BYTES:
                return (self._spilled(picture),)
            self._add(size)
        # Like a picture from the file, it comes back as its pixels alone.
        ticket = Ticket(lambda: replace(kept))
        weakref.finalize(ticket, self._add, -size)
        return (ticket,)

    def _add(self, size: int) -> None:
        with self._lock:
            self._bytes += size

    def _spilled(self, picture: Raster) -> Ticket:
        if self._file is None:
            self._file = TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        file, shape, dtype = self._file, picture.pixels.shape, picture.pixels.dtype
        self._spills += 1
        if self._spills % _SPILLS_BETWEEN_TRIMS == 0:
            _trim_heap()
        free = self._free[picture.pixels.nbytes]
        offset = file.seek(free.pop()) if free else file.seek(0, os.SEEK_END)
        file.write(picture.pixels.data)
        without_pixels = replace(picture, pixels=picture.pixels[:1, :1].copy())

        def take() -> Raster:
            pixels = np.empty(shape, dtype)
            with self._lock:
                file.seek(offset)
                file.readinto(pixels.data)
            return replace(without_pixels, pixels=pixels)

        ticket = Ticket(take)
        weakref.finalize(ticket, free.append, offset)
        return ticket
