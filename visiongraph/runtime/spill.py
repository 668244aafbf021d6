"""A temporary file for waiting pictures that cannot be read again."""

import ctypes
import os
import sys
import weakref
from collections import defaultdict
from collections.abc import Callable
from copy import copy
from io import BufferedRandom
from tempfile import TemporaryFile, gettempdir
from threading import Lock
from typing import Any

import numpy as np

from ..errors import InputError
from ..messages import Image
from ..messages.arrays import Array, take_over
from ..messages.raster import Raster


def trim_heap() -> None:
    """glibc reuses the room of a decoder's aligned frames so badly that it would keep 500 MB."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class Spill:
    """The file has no name, and goes with the process however that ends."""

    def __init__(self) -> None:
        self._file: BufferedRandom | None = None
        self._free: dict[int, list[int]] = defaultdict(list)
        self._lock = Lock()

    def put(self, picture: Raster) -> Callable[[], Raster]:
        """Return a function that reads the picture back. Its room is reused once that is gone."""
        parts: dict[str, Callable[[], Any]] = {"pixels": self._written(picture.pixels)}
        if isinstance(picture, Image):
            # `small_grey` must give the same whether or not the picture has been here.
            parts |= {} if picture._half is None else {"_half": self._written(picture._half)}
            parts |= {"covered": self.put(picture.covered)} if picture.covered else {}
        caches = ["_slice", *["_greys"] * isinstance(picture, Image)]
        shell = _with(picture, dict.fromkeys([*parts, *caches]))
        return lambda: _with(shell, {name: read() for name, read in parts.items()})

    def _written(self, array: Array) -> Callable[[], Array]:
        shape, dtype, free = array.shape, array.dtype, self._free[array.nbytes]
        try:
            with self._lock:
                file = self._opened()
                offset = file.seek(free.pop()) if free else file.seek(0, os.SEEK_END)
                file.write(np.ascontiguousarray(array).data)
                file.flush()
        except OSError as error:
            raise InputError(
                f"the pictures that wait for later frames cannot be written to {gettempdir()}: "
                f"{error.strerror}. Set TMPDIR to a folder with more room."
            ) from None

        def read() -> Array:
            back = np.empty(shape, dtype)
            with self._lock:
                file.seek(offset)
                file.readinto(back.data)
            return take_over(back)

        weakref.finalize(read, free.append, offset)
        return read

    def _opened(self) -> BufferedRandom:
        if self._file is None:
            self._file = TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        return self._file


def _with(picture: Raster, fields: dict[str, Any]) -> Raster:
    """A copy with other fields. `replace` would check them, and reset the internal ones."""
    changed = copy(picture)
    for name, value in fields.items():
        object.__setattr__(changed, name, value)
    return changed
