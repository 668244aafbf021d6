"""The rows of a label file, whatever its format, and the checks that all formats share."""

import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..errors import InputError, log
from ..media.reading import Size
from ..messages.arrays import Array

LAST_FRAME = 20_000_000
LARGEST_COORDINATE = 1e9
NO_ID = -1
_LONGEST_NAME = 200
NO_CLASS_NAME = "object"
"""What a box without a class is called in the formats that need one."""


def refusal(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}:{line}: {cause}.")


@dataclass
class About:
    """The metadata of a label file. Frames count from 1."""

    names: dict[int, str] = field(default_factory=dict)
    """The name of each class number."""
    classes_from_one: bool = False
    """COCO counts its classes from 1, as MOTChallenge does, and YOLO and our nodes from 0."""
    size: Size | None = None
    fps: float | None = None
    length: int = 0
    states_length: bool = False
    """False if `length` is just the last frame that has a box."""
    listed: Sequence[int] = ()
    """The frames that the file mentions, though they may have no box."""
    labelled: Collection[int] | None = None
    """The frames that were labelled, if the file says so. The others may show anything."""
    image_ids: dict[int, int | str] = field(default_factory=dict)
    """The COCO image id of each frame."""
    pictures: dict[int, str] = field(default_factory=dict)
    """The name of each frame's file."""
    sizes: dict[int, Size] = field(default_factory=dict)
    """The size of each frame, where the file gives them one by one."""


def indices_of(frames: Collection[int]) -> Sequence[int]:
    """The frame numbers as sorted indices from 0. A range stays a range, since it may be huge."""
    if isinstance(frames, range):
        return range(frames.start - 1, frames.stop - 1, frames.step)
    return sorted(frame - 1 for frame in frames)


@dataclass
class Rows:
    """Columns of equal length. Frames and pixels count from 1, as in MOTChallenge."""

    path: Path
    lines: Array
    frames: Array
    ids: Array
    xywh: Array
    scores: Array
    classes: Array
    extras: dict[str, Array] = field(default_factory=dict)
    about: About = field(default_factory=About)
    place: Callable[[int], str] | None = None
    """Describes a row's place for error messages, if `lines` are not line numbers in `path`."""
    lacks_ids: Array = field(default_factory=lambda: np.zeros(0, bool))
    """Marks the rows without an id, in a format where ids are optional."""

    @classmethod
    def of(
        cls, path: Path, found: Sequence[Sequence[float]] | Array, ids: Sequence[int] | Array
    ) -> "Rows":
        """Build from rows of line, frame, x1, y1, x2, y2 (pixels from 0), score and class."""
        table = np.array(found, float).reshape(-1, 8)
        xywh = np.hstack([table[:, 2:4] + 1, table[:, 4:6] - table[:, 2:4]])
        lines, frames, scores = table[:, 0].astype(int), table[:, 1], table[:, 6]
        classes, ids = table[:, 7].astype(int), np.array(ids, np.int64)
        return cls(path, lines, frames, ids, xywh, scores, classes, lacks_ids=ids == NO_ID)

    def where(self, row: int) -> str:
        line = int(self.lines[row])
        return self.place(line) if self.place else f"{self.path}:{line}"

    def refuse(self, wrong: Array, cause: str) -> None:
        """Raise for the first row that is marked."""
        if wrong.any():
            raise InputError(f"{self.where(int(wrong.argmax()))}: {cause}.")

    def check(self, first_frame_option: str) -> None:
        self.refuse(self.frames % 1 != 0, "the frame number is not a whole number")
        from_zero = f"frames count from 1. If this file's count from 0, give {first_frame_option} 0"
        self.refuse(self.frames == 0, from_zero)
        self.refuse(self.frames < 0, "the frame number lies before the first frame")
        self.refuse(self.frames > LAST_FRAME, f"the frame number is over the limit, {LAST_FRAME:,}")
        self.refuse(np.min(self.xywh[:, 2:], axis=1) < 0, "the width or height is negative")
        largest = np.max(abs(self.xywh), axis=1)
        self.refuse(~(largest <= LARGEST_COORDINATE), "the box is absurdly large")
        if min(self.about.listed, default=1) < 1:
            raise InputError(f"{self.path}: {from_zero}.")
        if max([self.about.length, *self.about.listed]) > LAST_FRAME:
            raise InputError(f"{self.path}: it has more frames than the limit, {LAST_FRAME:,}.")

    def check_ids(self) -> None:
        order = np.lexsort((self.ids, self.frames))
        ids, frames, lines = self.ids[order], self.frames[order], self.lines[order]
        twice = np.flatnonzero((ids[1:] == ids[:-1]) & (frames[1:] == frames[:-1]))
        if len(twice):
            first = twice[lines[twice + 1].argmin()]
            also = f"at {self.where(order[first])}" if self.place else f"on line {lines[first]}"
            cause = f"id {ids[first]} is in frame {frames[first]:.0f} twice, also {also}"
            hint = ". These look like detections, not tracks" * bool(ids[first] == NO_ID)
            raise InputError(f"{self.where(order[first + 1])}: {cause}{hint}.")

    def name_classes(self, names: Mapping[int, str]) -> None:
        """Add the column `label`. If all names are numbers, they become the class numbers."""
        self.about.names = {n: class_name(name) for n, name in names.items()}
        present, rows = np.unique(self.classes, return_inverse=True)
        named = [self.about.names.get(number, "") for number in present.tolist()]
        if named and all(
            name.isdecimal() and len(name) < 10 for name in [*named, *self.about.names.values()]
        ):
            self.classes, self.about.names = np.array(list(map(int, named)))[rows], {}
            self.about.classes_from_one = False
        elif any(named):
            self.extras["label"] = np.array(named)[rows]

    def by_frame(self) -> dict[int, Array]:
        """The rows of each frame index, in file order, without the boxes that have no area."""
        flat = np.min(self.xywh[:, 2:], axis=1) == 0
        if count := int(flat.sum()):
            boxes, row = "1 box" if count == 1 else f"{count} boxes", int(flat.argmax())
            first = f"at {self.where(row)}" if self.place else f"on line {self.lines[row]}"
            log.warning("%s: skipped %s without area, the first %s.", self.path, boxes, first)
        kept = np.flatnonzero(~flat)
        order = kept[np.argsort(self.frames[kept], kind="stable")]
        frames, starts = np.unique(self.frames[order], return_index=True)
        indices = (frames.astype(int) - 1).tolist()
        return dict(zip(indices, np.split(order, starts)[1:], strict=True))


def class_name(text: str) -> str:
    """Normalise a name, so that invisible differences do not make two classes of one."""
    visible = text.replace("\xa0", " ").replace("\0", "").strip()
    return unicodedata.normalize("NFC", visible)[:_LONGEST_NAME]


def numbered(names: Sequence[str]) -> tuple[Array, dict[int, str]]:
    """A number for each name, in alphabetical order, and the names by number. "" is no class."""
    known = sorted({*names} - {""})
    numbers = {name: number for number, name in enumerate(known)}
    return np.array([numbers.get(name, -1) for name in names], int), dict(enumerate(known))


def rate_of(frames: Array, times: Array) -> float | None:
    """The mean frame rate, or None if the times do not give one."""
    seconds = times[frames.argmax()] - times[frames.argmin()] if len(frames) else 0
    return (round(float(np.ptp(frames) / seconds), 3) or None) if 1e-6 < seconds < 1e9 else None
