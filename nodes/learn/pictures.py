"""Reads a user's folders of pictures."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import cv2

from visiongraph import Image, InputError
from visiongraph.toolkit import Array, read_picture, sorted_pictures

T = TypeVar("T")

FEWEST_BACKGROUNDS = 5
LABELS_FILE = "labels.csv"
HELD_OUT_EVERY = 10
_LEAST_SIDE = 64
# Larger pictures are shrunk on reading, which bounds memory.
_LONGEST_SIDE = 800


def pictures_in(folder: Path, fewest: int) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    paths = folder.rglob("*")
    files = sorted_pictures(p for p in paths if "/." not in f"/{p.relative_to(folder).as_posix()}")
    if len(files) < fewest:
        raise InputError(
            f"{folder} and its subfolders hold {len(files)} picture(s), and training needs "
            f"at least {fewest}. A good model needs far more."
        )
    return files


def read_all(files: Sequence[Path], keep: Callable[[Path, Image], T]) -> list[T]:
    """Return what `keep` makes of each picture. One error names all the pictures with a fault."""
    pictures, faults = [], []
    for file in files:
        try:
            pictures.append(keep(file, read_picture(file)))
        except InputError as error:
            faults.append(str(error))
    if faults:
        listed = "\n  ".join(faults[:10] + ["..."] * (len(faults) > 10))
        raise InputError(f"mend or remove {len(faults)} picture(s):\n  {listed}")
    return pictures


def split(items: list[T], every: int = HELD_OUT_EVERY) -> tuple[list[T], list[T]]:
    """Return the items to train on, and one in `every` to hold out."""
    return [item for n, item in enumerate(items) if n % every != 1], items[1::every]


def digest(labels: object, pictures: list[Array]) -> str:
    hashed = hashlib.sha256(repr(labels).encode())
    for pixels in pictures:
        hashed.update(pixels.tobytes())
    return hashed.hexdigest()


def shrunk(pixels: Array, factor: float) -> Array:
    if factor >= 1:
        return pixels
    return cv2.resize(pixels, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)


def read_backgrounds(folder: Path) -> list[Array]:
    return read_all(pictures_in(folder, FEWEST_BACKGROUNDS), _background)


def _background(file: Path, image: Image) -> Array:
    pixels = image.to("grey").pixels
    if min(pixels.shape) < _LEAST_SIDE:
        raise InputError(f"the background {file} must have at least {_LEAST_SIDE} pixels each way.")
    return shrunk(pixels, max(_LONGEST_SIDE / max(pixels.shape), _LEAST_SIDE / min(pixels.shape)))
