"""Reads a user's folders of people and of backgrounds."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from visiongraph import InputError
from visiongraph.toolkit import Array

from ..label_table import picture_rows
from ..pictures import (
    FEWEST_BACKGROUNDS,
    HELD_OUT_EVERY,
    LABELS_FILE,
    background,
    pictures_in,
    read_all,
    shrunk,
)

FEWEST_PEOPLE = 20
# A taller person is shrunk on reading, which bounds memory.
_LEAST_HEIGHT, _TALLEST_PERSON = 16, 160

# Whether a view is frontal or rear, facing left, and facing right. Without one, it may be any.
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
        raise InputError(f"{positives / LABELS_FILE} has only one group, so none can be held out.")
    numbers = {group: n for n, group in enumerate(dict.fromkeys(groups))}
    training, held_out = Pictures([], []), Pictures([], [])
    for person, group in zip(people, groups, strict=True):
        (training if numbers[group] % HELD_OUT_EVERY != 1 else held_out).people.append(person)
    for n, scene in enumerate(scenes):
        (training if n % HELD_OUT_EVERY != 1 else held_out).backgrounds.append(scene)
    return training, held_out


def _person(file: Path, pixels: Array, label: dict[str, str]) -> Person:
    head, feet = float(label.get("head_y") or 0), float(label.get("feet_y") or len(pixels))
    if not (0 <= head <= feet - _LEAST_HEIGHT and feet <= len(pixels)):
        raise InputError(
            f"{file} has {len(pixels)} rows, and its person stands from {head:g} to {feet:g}. "
            f"That must lie inside the picture, and span {_LEAST_HEIGHT} rows or more."
        )
    factor = min(_TALLEST_PERSON / (feet - head), 1)
    return Person(
        shrunk(pixels, factor), head * factor, feet * factor, _VIEWS[label.get("view", "")]
    )


def _labels(folder: Path, files: list[Path]) -> dict[Path, dict[str, str]]:
    path = folder / LABELS_FILE
    if not path.exists():
        return {}
    rows = picture_rows(path, set(files), ("head_y", "feet_y"), _VIEWS)
    return {file: fields for file, (_, fields) in rows.items()}
