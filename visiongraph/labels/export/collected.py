"""All frames' boxes, kept until they can be written."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ...media.reading import Size
from ...messages import Frame, geometry
from ...messages.arrays import Array
from ...messages.cells import attribute_columns, known_values, unused_name
from ..rows import NO_CLASS_NAME, About
from ..write import Boxes, ids_and_scores

_ROW = np.dtype([("id", "i8"), ("box", "f8", 4), ("score", "f8"), ("class", "i8")])
_NO_ROWS = np.empty(0, _ROW)
_RESERVED = "track_id", "score", "confidence", "rotation", "ignored", "occluded", "keyframe"
"""The attributes that CVAT, or our own readers, give a meaning."""
_FINEST = 0.005
"""The least side in pixels. A thinner box would round to 0, which training code refuses."""


class Shot(NamedTuple):
    """The boxes of one frame."""

    number: int
    """The frame's index, from 0."""
    size: Size | None
    rows: Array
    attributes: Mapping[str, Array] = MappingProxyType({})
    """The extra columns that describe the objects, in the order of `rows`."""


@dataclass
class Collected:
    pictures: Mapping[int, str] = field(default_factory=dict)
    """The name of each frame's file, by frame index, if the footage is pictures."""
    fps: float | None = None
    length: int | None = None
    """The number of frames in the footage, if known."""
    names: dict[int, str] = field(default_factory=dict)
    """The name of each class number."""
    classes_from_one: bool = False
    image_ids: Mapping[int, int | str] = field(default_factory=dict)
    """The image id by frame index, if the boxes came from a COCO file."""
    labelled: Collection[int] | None = None
    """The frames that were labelled, counted from 1, if not all were."""
    frames: Sequence[int] = ()
    """The indices of all frames, if `shots` leaves out empty ones."""
    shots: list[Shot] = field(default_factory=list)
    _by_name: dict[str, int] = field(default_factory=dict)
    """Negative class numbers for the names that came without a number."""

    @classmethod
    def like(
        cls, about: About, pictures: Mapping[int, str], fps: float | None, length: int | None
    ) -> "Collected":
        """An empty collection that keeps the source file's class names and image ids."""
        pictures = pictures or {frame - 1: name for frame, name in about.pictures.items()}
        names = {number: name for number, name in about.names.items() if number >= 0}
        ids = {frame - 1: id for frame, id in about.image_ids.items()}
        return cls(pictures, fps, length, names, about.classes_from_one, ids, about.labelled)

    def add(self, frame: Frame, table: Boxes) -> None:
        if not table:
            self.shots.append(Shot(frame.index, frame.size, _NO_ROWS))
            return
        rows = self._rows(table)
        kept = np.flatnonzero((geometry.sizes(table.boxes) > _FINEST).all(axis=1))
        kept = kept[np.argsort(rows["id"][kept], stable=True)]
        columns = attribute_columns(table.public()).items()
        attributes = {unused_name(name, _RESERVED): column[kept] for name, column in columns}
        self.shots.append(Shot(frame.index, frame.size, rows[kept], attributes))

    def _rows(self, table: Boxes) -> Array:
        rows = np.empty(len(table), _ROW)
        rows["id"], rows["score"] = ids_and_scores(table)
        rows["box"], rows["class"] = table.boxes, table.classes.clip(-1)
        for row, name in enumerate(map(str, table["label"]) if "label" in table else ()):
            if name and rows["class"][row] < 0:
                rows["class"][row] = self._by_name.setdefault(name, -2 - len(self._by_name))
            elif name:
                self.names[int(rows["class"][row])] = name
        return rows

    @property
    def with_boxes(self) -> Iterator[Shot]:
        return (shot for shot in self.shots if len(shot.rows))

    def classes(self, first: int) -> tuple[dict[int, int], dict[int, str]]:
        """The number to write for each class, counted from `first`, and their names.

        A class with only a number is named by it, which the readers know.
        """
        present = {kind for shot in self.with_boxes for kind in shot.rows["class"].tolist()}
        known = sorted(kind for kind in {*present, *self.names} if kind >= 0)
        # The shift must not depend on which classes appear, or truth and results would disagree.
        shift = max(first - self.classes_from_one, -min(known, default=1))
        numbers = {kind: kind + shift for kind in known}
        names = {numbers[kind]: self.names.get(kind) or str(kind) for kind in known}
        unnumbered = {-1: NO_CLASS_NAME} | {kind: name for name, kind in self._by_name.items()}
        for kind in sorted(present - {*known}, reverse=True):
            numbers[kind] = max(names, default=first - 1) + 1
            names[numbers[kind]] = unnumbered[kind]
        return numbers, names

    def picture(self, shot: Shot) -> str:
        """The frame's file name. A video's frames are named as CVAT names them."""
        return self.pictures.get(shot.number) or f"frame_{shot.number:06}.png"

    def is_labelled(self, shot: Shot) -> bool:
        return bool(len(shot.rows)) or self.labelled is None or shot.number + 1 in self.labelled

    def image_id(self, shot: Shot) -> int | str:
        return self.image_ids.get(shot.number, shot.number + 1)

    def boxes(self, shot: Shot) -> Iterator[tuple[int, list[float], float, int]]:
        """The id, corners, score and class of each box."""
        return zip(*(shot.rows[name].tolist() for name in _ROW.names or ()), strict=True)

    def attributes(self, shot: Shot) -> Iterator[dict[str, Any]]:
        """The attributes of each box that have a value."""
        return (known_values(shot.attributes, row) for row in range(len(shot.rows)))

    @property
    def has_scores(self) -> bool:
        return any((shot.rows["score"] != 1).any() for shot in self.with_boxes)
