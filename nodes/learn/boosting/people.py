"""Reads a user's folders of people and of backgrounds."""

from dataclasses import dataclass
from pathlib import Path

import cv2

from visiongraph import Image, InputError
from visiongraph.toolkit import Array

from ..label_table import picture_rows
from ..pictures import LABELS_FILE, digest, pictures_in, read_all, read_backgrounds, shrunk, split

FEWEST_PEOPLE = 20
# A taller person is shrunk on reading, which bounds memory.
_LEAST_HEIGHT, _TALLEST_PERSON = 16, 160

# Whether a label allows the views front or rear, left, and right. No label allows all three.
_VIEWS = {
    "": (True, True, True),
    "oblique": (True, True, True),
    **dict.fromkeys(("front", "frontal", "rear", "front-rear"), (True, False, False)),
    "left": (False, True, False),
    "right": (False, False, True),
}


@dataclass(frozen=True)
class Person:
    """A grey picture with one person in the middle of its width."""

    pixels: Array
    head: float
    feet: float
    views: tuple[bool, bool, bool]

    @property
    def height(self) -> float:
        return self.feet - self.head

    def antialiased(self, zoom: float) -> Array:
        """Return the pixels, blurred if they are about to be shrunk by half or more."""
        return cv2.GaussianBlur(self.pixels, (0, 0), 0.3 / zoom) if zoom < 0.48 else self.pixels


@dataclass(frozen=True)
class Pictures:
    people: list[Person]
    backgrounds: list[Array]

    def digest(self) -> str:
        labels = [(person.head, person.feet, person.views) for person in self.people]
        return digest(labels, [*(person.pixels for person in self.people), *self.backgrounds])


def read_folders(positives: Path, backgrounds: Path) -> tuple[Pictures, Pictures]:
    """Return the pictures to train on, and the held-out tenth. No group has pictures in both."""
    files, table = pictures_in(positives, FEWEST_PEOPLE), positives / LABELS_FILE
    rows = picture_rows(table, set(files), ("head_y", "feet_y"), _VIEWS) if table.exists() else {}
    labels = {file: rows[file].fields if file in rows else {} for file in files}
    people = read_all(files, lambda file, image: _person(file, image, labels[file]))
    scenes, held_out_scenes = split(read_backgrounds(backgrounds))
    groups = [labels[file].get("group") or str(n) for n, file in enumerate(files)]
    if not (held := set(split(list(dict.fromkeys(groups)))[1])):
        raise InputError(f"{table} has only one group, so none can be held out.")
    training, held_out = Pictures([], scenes), Pictures([], held_out_scenes)
    for person, group in zip(people, groups, strict=True):
        (held_out if group in held else training).people.append(person)
    return training, held_out


def _person(file: Path, image: Image, label: dict[str, str]) -> Person:
    pixels, views = image.to("grey").pixels, _VIEWS[label.get("view", "")]
    head, feet = float(label.get("head_y") or 0), float(label.get("feet_y") or len(pixels))
    if not (0 <= head <= feet - _LEAST_HEIGHT and feet <= len(pixels)):
        raise InputError(
            f"{file} has {len(pixels)} rows, and its person stands from {head:g} to {feet:g}. "
            f"That must lie inside the picture, and span {_LEAST_HEIGHT} rows or more."
        )
    factor = min(_TALLEST_PERSON / (feet - head), 1)
    return Person(shrunk(pixels, factor), head * factor, feet * factor, views)
