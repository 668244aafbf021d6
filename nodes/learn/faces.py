"""Reads a user's folder of faces, and aligns each by its landmarks or its box."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from visiongraph import Image, InputError
from visiongraph.toolkit import Array

from .label_table import Row, picture_rows, plain_number
from .pictures import HELD_OUT_EVERY, LABELS_FILE, pictures_in, read_all, shrunk

FEWEST_FACES = 20
_PANS = {"": 0, "frontal": 0, "front": 0, "left": -90, "right": 90}
_BOX = "x", "y", "w", "h"
# A face is so many times as high as its eyes are above its mouth, and centred so far down that way.
_HEIGHT, _CENTRE = 2.7, 0.3
# A labelled box starts on the forehead, below the hairline.
_BOX_TO_FACE = 1.12
_LEAST_HEIGHT, _SMALL, _TALLEST = 16, 42, 96
# A table with fewer groups than this holds out every fourth.
_FEW_GROUPS, _EVERY_OF_FEW = 40, 4


@dataclass(frozen=True)
class Face:
    file: Path
    pixels: Array
    """The grey picture, shrunk if the face was large."""
    centre: tuple[float, float]
    height: float
    roll: float
    """The roll in radians, clockwise."""
    pan: float
    """The pan (yaw) in degrees, negative towards the picture's left."""
    landmarks: Array

    @property
    def tight(self) -> bool:
        """Whether the picture cuts off the rest of the head."""
        return bool(self.pixels.shape[0] < 1.6 * self.height)

    def cut_out(self, height: float) -> tuple[tuple[Array, Array], float]:
        """Return the pixels and an alpha mask at a scale that suits this height, and that scale."""
        return self._small if height < _SMALL else (_with_alpha(self.pixels), 1.0)

    @cached_property
    def _small(self) -> tuple[tuple[Array, Array], float]:
        factor = min(_SMALL / self.height, 1.0)
        return _with_alpha(shrunk(self.pixels, factor)), factor


def _with_alpha(pixels: Array) -> tuple[Array, Array]:
    alpha = np.pad(np.full_like(pixels[1:-1, 1:-1], 255), 1)
    return pixels, cv2.blur(alpha, (3, 3), borderType=cv2.BORDER_CONSTANT)


def read_faces(folder: Path) -> tuple[list[Face], list[Face]]:
    """Return the faces to train on, and the held-out ones. Any subfolder may have its own table."""
    files = pictures_in(folder, FEWEST_FACES)
    rows = _rows(folder, set(files))
    faces = read_all(files, lambda file, image: _face(file, image, rows.get(file)))
    groups = [(rows[file].fields.get("group") if file in rows else "") or file for file in files]
    held = _held_out(groups, [rows[file].table if file in rows else None for file in files])
    training = [face for face, group in zip(faces, groups, strict=True) if group not in held]
    held_out = [face for face, group in zip(faces, groups, strict=True) if group in held]
    if not held_out:
        raise InputError(f"the faces in {folder} are all of one group, so none can be held out.")
    return training, held_out


def _held_out(groups: list[str | Path], tables: list[Path | None]) -> set[str | Path]:
    """Choose some groups of each table, so that every source is tried. Small tables are pooled."""
    by_table: dict[Path | None, dict[str | Path, None]] = {None: {}}
    for group, table in zip(groups, tables, strict=True):
        by_table.setdefault(table, {})[group] = None
    for table in [t for t, members in by_table.items() if t and len(members) < _EVERY_OF_FEW]:
        by_table[None] |= by_table.pop(table)
    return {
        group
        for some in by_table.values()
        for group in list(some)[1 :: HELD_OUT_EVERY if len(some) >= _FEW_GROUPS else _EVERY_OF_FEW]
    }


def _rows(folder: Path, files: set[Path]) -> dict[Path, Row]:
    rows = {}
    for table in sorted(folder.rglob(LABELS_FILE)):
        for file, row in picture_rows(table, files, ("pan", *_BOX), _PANS).items():
            if file in rows:
                raise row.error(f"'{row.fields['file']}' has a row in another table")
            rows[file] = row
    return rows


def _face(file: Path, image: Image, row: Row | None) -> Face:
    fields, pixels = row.fields if row else {}, image.to("grey").pixels
    # Pointing'04 counts pan the other way.
    pan = -float(fields["pan"]) if fields.get("pan") else _PANS[fields.get("view", "")]
    points = _landmarks(row) if row else np.empty((0, 2))
    if len(points):
        centre, height, roll = _aligned(points, pan)
    else:
        given = all(fields.get(name) for name in _BOX)
        x, y, width, height = (float(fields[n]) for n in _BOX) if given else (0, 0, *image.size)
        centre, roll = np.array([x + width / 2, y + height / 2]), 0.0
        height *= _BOX_TO_FACE if given else 1
    if not (height >= _LEAST_HEIGHT and (centre > 0).all() and (centre < image.size).all()):
        raise InputError(
            f"the face in {file} is {height:.0f} pixels high, at {centre.round().tolist()}. It "
            f"must lie in the picture, and be {_LEAST_HEIGHT} or more."
        )
    if (factor := _TALLEST / height) < 0.75:
        pixels = shrunk(pixels, factor)
        centre, height, points = centre * factor, height * factor, points * factor
    return Face(file, pixels, tuple(centre.tolist()), float(height), roll, pan, points)


def _landmarks(row: Row) -> Array:
    try:
        numbers = np.array(plain_number(row.fields.get("landmarks_xy", "")).split(), float)
    except ValueError:
        numbers = np.array([np.nan])
    if len(numbers) not in (0, 60, 136) or not np.isfinite(numbers).all():
        raise row.error(
            "landmarks_xy needs the x and y of 30 or 68 points, with spaces between them"
        )
    return numbers.reshape(-1, 2)


def _aligned(points: Array, pan: float) -> tuple[Array, float, float]:
    """Return the centre, height and roll, from the middle of the eyes and that of the mouth."""
    if len(points) == 68:
        eyes, mouth = points[36:48].mean(axis=0), points[[48, 51, 54]].mean(axis=0)
        across = points[42:48].mean(axis=0) - points[36:42].mean(axis=0)
        roll = math.atan2(across[1], across[0])
    else:
        eyes, mouth, roll = points[12:18].mean(axis=0), points[[25, 25, 26]].mean(axis=0), 0.0
    if len(points) == 30 and not pan:
        # These landmarks cover half of the face, so project the eyes and mouth onto its midline.
        down = points[27] - points[18]
        down /= max(float(np.linalg.norm(down)), 1e-9)
        eyes, mouth = (points[18] + (point - points[18]) @ down * down for point in (eyes, mouth))
        roll = math.atan2(-down[0], down[1])
    centre, height = eyes + _CENTRE * (mouth - eyes), _HEIGHT * math.dist(eyes, mouth)
    # The eye and mouth of a profile lie ahead of the middle of what shows of the face.
    return centre - (0.06 * height * pan / 90, 0), height, roll
