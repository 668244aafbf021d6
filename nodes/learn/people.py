"""Reads a user's folders of people and of backgrounds."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import cv2

from visiongraph import Image, InputError
from visiongraph.io.pictures import natural_order, read_picture
from visiongraph.messages.arrays import Array

from .label_table import picture_rows

T = TypeVar("T")

FEWEST_PEOPLE, FEWEST_BACKGROUNDS = 20, 5
LABELS_FILE = "labels.csv"

# Whether a view is frontal or rear, facing left, and facing right. Without one, it may be any.
_VIEWS = {
    "": (True, True, True),
    "oblique": (True, True, True),
    **dict.fromkeys(("front", "frontal", "rear", "front-rear"), (True, False, False)),
    "left": (False, True, False),
    "right": (False, False, True),
}
HELD_OUT_EVERY = 10
_LEAST_HEIGHT, _LEAST_SIDE = 16, 64
# Larger pictures are shrunk on reading, which bounds memory.
_TALLEST_PERSON, _LONGEST_SIDE = 160, 800


@dataclass(frozen=True)
class Person:
    """A grey picture with one person in the middle of its width."""

    pixels: Array
    head: float
    feet: float
    views: tuple[bool, bool, bool]


@dataclass(frozen=True)
class Pictures:
    people: list[Person]
    backgrounds: list[Array]

    def digest(self) -> str:
        digest = hashlib.sha256(repr([(p.head, p.feet, p.views) for p in self.people]).encode())
        for pixels in (*(person.pixels for person in self.people), *self.backgrounds):
            digest.update(pixels.tobytes())
        return digest.hexdigest()


def read_folders(positives: Path, backgrounds: Path) -> tuple[Pictures, Pictures]:
    """What to train on, and the tenth that is held out. No group has pictures in both."""
    files = pictures_in(positives, FEWEST_PEOPLE)
    others = pictures_in(backgrounds, FEWEST_BACKGROUNDS)
    labels = _labels(positives, files)
    people = read_all(
        files, lambda f, image: _person(f, image.to("grey").pixels, labels.get(f, {}))
    )
    scenes = read_all(others, background)
    groups = [labels.get(file, {}).get("group") or str(n) for n, file in enumerate(files)]
    if len(set(groups)) < 2:
        raise InputError(f"{positives / LABELS_FILE} has one group, so none can be held out.")
    numbers = {group: n for n, group in enumerate(dict.fromkeys(groups))}
    training, held_out = Pictures([], []), Pictures([], [])
    for person, group in zip(people, groups, strict=True):
        (training if numbers[group] % HELD_OUT_EVERY != 1 else held_out).people.append(person)
    for n, scene in enumerate(scenes):
        (training if n % HELD_OUT_EVERY != 1 else held_out).backgrounds.append(scene)
    return training, held_out


def pictures_in(folder: Path, fewest: int) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    shown = (
        p for p in folder.rglob("*") if not re.search(r"(^|/)\.", p.relative_to(folder).as_posix())
    )
    files = natural_order(shown)
    if len(files) < fewest:
        raise InputError(
            f"{folder} and its subfolders hold {len(files)} picture(s), and training needs "
            f"at least {fewest}. A good model needs far more."
        )
    return files


def read_all(files: Sequence[Path], keep: Callable[[Path, Image], T]) -> list[T]:
    """What `keep` makes of each picture. All the pictures with a fault are named at once."""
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


def _shrunk(pixels: Array, factor: float) -> Array:
    if factor >= 1:
        return pixels
    return cv2.resize(pixels, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)


def background(file: Path, image: Image) -> Array:
    pixels = image.to("grey").pixels
    if min(pixels.shape) < _LEAST_SIDE:
        raise InputError(f"the background {file} must have at least {_LEAST_SIDE} pixels each way.")
    return _shrunk(pixels, max(_LONGEST_SIDE / max(pixels.shape), _LEAST_SIDE / min(pixels.shape)))


def _person(file: Path, pixels: Array, label: dict[str, str]) -> Person:
    head, feet = float(label.get("head_y") or 0), float(label.get("feet_y") or len(pixels))
    if not (0 <= head <= feet - _LEAST_HEIGHT and feet <= len(pixels)):
        raise InputError(
            f"{file} has {len(pixels)} rows, and its person stands from {head:g} to {feet:g}. "
            f"That must lie inside the picture, and span {_LEAST_HEIGHT} rows or more."
        )
    factor = min(_TALLEST_PERSON / (feet - head), 1)
    return Person(
        _shrunk(pixels, factor), head * factor, feet * factor, _VIEWS[label.get("view", "")]
    )


def _labels(folder: Path, files: list[Path]) -> dict[Path, dict[str, str]]:
    path = folder / LABELS_FILE
    if not path.exists():
        return {}
    rows = picture_rows(path, set(files), ("head_y", "feet_y"), _VIEWS)
    return {file: fields for file, (_, fields) in rows.items()}
