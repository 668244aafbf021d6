"""A temporary file for waiting pictures that cannot be read again."""

import ctypes
import os
import sys
import weakref
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from io import BufferedRandom
from tempfile import TemporaryFile, gettempdir
from threading import Lock
from typing import Any

import numpy as np

from ..errors import InputError
from ..messages import Image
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
        shape, dtype = picture.pixels.shape, picture.pixels.dtype
        free = self._free[picture.pixels.nbytes]
        try:
            with self._lock:
                file = self._opened()
                offset = file.seek(free.pop()) if free else file.seek(0, os.SEEK_END)
                file.write(picture.pixels.data)
                file.flush()
        except OSError as error:
            raise InputError(
                f"the pictures that wait for later frames cannot be written to {gettempdir()}: "
                f"{error.strerror}. Set TMPDIR to a folder with more room."
            ) from None
        small: dict[str, Any] = {"pixels": picture.pixels[:1, :1].copy()}
        masks = {}
        if isinstance(picture, Image) and picture.covered:
            small["covered"], masks["covered"] = None, self.put(picture.covered)
        without_pixels = replace(picture, **small)

        def take() -> Raster:
            pixels = np.empty(shape, dtype)
            with self._lock:
                file.seek(offset)
                file.readinto(pixels.data)
            parts: dict[str, Any] = {name: mask() for name, mask in masks.items()}
            return replace(without_pixels, pixels=pixels, **parts)

        weakref.finalize(take, free.append, offset)
        return take

    def _opened(self) -> BufferedRandom:
        if self._file is None:
            self._file = TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        return self._file
