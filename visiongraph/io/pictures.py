"""Reads a folder or pattern of pictures as frames."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path

import cv2
import numpy as np

from ..errors import InputError
from ..messages import Image
from .source import Sample, Samples, Source

_SUFFIXES = {".bmp", ".jpeg", ".jpg", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp"}


def is_picture(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


def natural_order(paths: Iterable[Path]) -> list[Path]:
    """The visible pictures among the paths, `2.png` before `10.png`."""

    def key(path: Path) -> tuple[list[int | str], str]:
        parts = re.split(r"([0-9]+)", str(path).casefold())
        return [int(part) if i % 2 else part for i, part in enumerate(parts)], str(path)

    shown = (p for p in paths if is_picture(p) and not p.name.startswith(".") and p.is_file())
    return sorted(shown, key=key)


def matching(pattern: Path) -> list[Path] | None:
    """The pictures that `*.png` or `%04d.png` stands for; None if the path is no pattern."""
    numbered = re.fullmatch(r"(.*)%[0-9]*d(.*)", pattern.name)
    if numbered:
        name = re.compile(f"{re.escape(numbered[1])}[0-9]+{re.escape(numbered[2])}")
        return natural_order(p for p in pattern.parent.glob("*") if name.fullmatch(p.name))
    if "*" not in str(pattern) and "?" not in str(pattern):
        return None
    if pattern.parent.is_dir():
        return natural_order(pattern.parent.glob(pattern.name))
    return natural_order(map(Path, glob.glob(str(pattern))))  # noqa: PTH207


def read_picture(path: Path) -> Image:
    """The picture as 8-bit BGR, turned as its EXIF data asks."""
    try:
        data = np.frombuffer(path.read_bytes(), np.uint8)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    pixels = cv2.imdecode(data, cv2.IMREAD_COLOR) if data.size else None
    if pixels is None:
        raise InputError(f"{path} cannot be read as a picture. Is it damaged?")
    return Image(pixels)


class Pictures(Source):
    def __init__(self, name: str, paths: list[Path]) -> None:
        if not paths:
            raise InputError(f"{name} has no pictures ({', '.join(sorted(_SUFFIXES))}).")
        self.name, self._paths, self.files = name, paths, paths
        self.length, self.still = len(paths), len(paths) == 1
        self._size = read_picture(paths[0]).size

    def samples(self, wanted: range) -> Samples:
        for index in range(wanted.start, min(wanted.stop, len(self._paths)), wanted.step):
            image = read_picture(self._paths[index])
            if image.size != self._size:
                sizes = ("{}x{}".format(*size) for size in (image.size, self._size))
                raise InputError(
                    "{} is {}, but the first picture is {}. ".format(self._paths[index], *sizes)
                    + "All frames need one size."
                )
            yield Sample(index, None, image)
