"""Reads a folder of YOLO labels: a file a frame, and in it a line a box.

A line is a class, then the centre and the size in shares of the picture, and then, as Ultralytics
writes them, a score or an id or both.
"""

import math
import re
from pathlib import Path

import numpy as np

from ..errors import InputError, log
from ..media.photos import shown_size
from ..media.pictures import natural_order, sorted_pictures
from ..media.reading import Size
from ..messages import geometry
from ..messages.arrays import Array
from ..text import MOST_BYTES, read_text
from .class_names import LISTS, names_around_yolo
from .context import Context
from .rows import NO_ID, About, Rows, refusal

_NOT_LABELS = {*LISTS, "train.txt", "val.txt", "valid.txt", "test.txt", "readme.txt"}
_LARGEST_SHARE, _MOST_FIELDS = 3, 7


def label_files(folder: Path) -> list[Path]:
    """The YOLO label files in the folder, or in a subfolder where data sets keep them."""
    patterns = "*", "labels/*", "obj_*_data/*", "labels/*/*", "*/labels/*"
    for pattern in patterns:
        files = [
            path
            for path in folder.glob(pattern)
            if path.suffix.lower() == ".txt"
            and path.name.lower() not in _NOT_LABELS
            and not path.name.lower().startswith((".", "readme"))
        ]
        if len(parts := sorted({str(path.parent) for path in files})) > 1:
            raise InputError(
                f"{folder} has labels in several folders. Name one: {', '.join(parts[:5])}."
            )
        if files:
            return sorted(files, key=natural_order)
    return []


def read_yolo(folder: Path, files: list[Path], context: Context) -> Rows:
    if sum(path.stat().st_size for path in files) > MOST_BYTES:
        raise InputError(f"{folder} is over the limit for labels, {MOST_BYTES / 1e6:,.0f} MB.")
    pictures = _pictures_beside(files[0].parent)
    # A picture without a label file has no boxes, and is a frame all the same.
    stems = list(dict.fromkeys([*(path.stem for path in files), *pictures]))
    numbers = context.frames_of([f"{stem}.txt" for stem in stems], folder)
    frames = dict(zip(stems, numbers, strict=True))
    places = [(p, n, line) for p in files for n, line in enumerate(read_text(p).split("\n"), 1)]
    places = [(path, n, line) for path, n, line in places if line.strip()[:1] not in ("", "#")]
    values = np.array([_numbers(*place) for place in places]).reshape(-1, _MOST_FIELDS)
    row_frames = np.array([frames[path.stem] for path, _, _ in places], float)
    sizes = _sizes(stems, pictures, folder, context)
    scale = np.array([sizes[path.stem] * 2 for path, _, _ in places]).reshape(-1, 4)
    ends_in_score = all(re.search(r"\b[01][.,]0+\s*$", line) for _, _, line in places)
    scores, ids = _scores_and_ids(values[:, 5:], row_frames, may_be_ids=not ends_in_score)
    boxes = geometry.from_cxcywh(values[:, 1:5]) * scale
    found = np.column_stack([range(len(ids)), row_frames, boxes, scores, values[:, 0]])
    rows = Rows.of(folder, found, ids)
    rows.place = lambda row: f"{places[row][0]}:{places[row][1]}"
    rows.about = About(
        listed=list(frames.values()),
        labelled={*frames.values()} if pictures else None,
        pictures={frames[stem]: path.name for stem, path in pictures.items()},
        sizes={frames[stem]: size for stem, size in sizes.items()},
    )
    names = names_around_yolo(files[0].parent)
    if names and (unknown := {*rows.classes.tolist()} - names.keys()):
        log.warning("%s has the class %d, which its list of names lacks.", folder, min(unknown))
    rows.name_classes(names)
    return rows


def _numbers(path: Path, number: int, line: str) -> list[float]:
    """The numbers of one line, padded with NaN to seven fields."""
    fields = line.replace(";", " ").split()
    # Where the comma does not separate fields, it is a decimal point.
    is_decimal = len(fields) >= 5 and not any(field.endswith(",") for field in fields)
    fields = [f.replace(",", ".") for f in fields] if is_decimal else line.replace(",", " ").split()
    if len(fields) > _MOST_FIELDS:
        cause = (
            f"{len(fields)} fields are an outline, a pose or a turned box. Of YOLO's "
            f"labels, only plain boxes are read"
        )
        raise refusal(path, number, cause)
    try:
        values = [float(field) for field in fields]
    except ValueError:
        values = []
    if len(values) < 5 or not all(abs(value) < 2**53 for value in values) or values[0] % 1:
        cause = f"a YOLO label is a class's number, a centre and a size, not '{line.strip()[:50]}'"
        raise refusal(path, number, cause)
    if max(map(abs, values[1:5])) > _LARGEST_SHARE:
        cause = "a YOLO box is in shares of the picture, from 0 to 1, and not in pixels"
        raise refusal(path, number, cause)
    if len(values) == _MOST_FIELDS and values[-1] % 1:
        cause = "the seventh field is no id. Of YOLO's labels, outlines are not read"
        raise refusal(path, number, cause)
    return values + [math.nan] * (_MOST_FIELDS - len(values))


def _scores_and_ids(more: Array, frames: Array, *, may_be_ids: bool) -> tuple[Array, Array]:
    """Tell scores from ids. A lone sixth field is an id if it is whole and unique in its frame."""
    scores, ids = more.T
    given = ~np.isnan(scores)
    if may_be_ids and np.isnan(ids).all() and not (scores[given] % 1).any():
        pairs = np.column_stack([frames, scores])[given]
        if len(np.unique(pairs, axis=0)) == len(pairs):
            scores, ids = ids, scores
    return np.nan_to_num(scores, nan=1), np.nan_to_num(ids, nan=NO_ID).astype(np.int64)


def _pictures_beside(labels: Path) -> dict[str, Path]:
    """The pictures by stem, in the labels' folder or in the matching `images` folder."""
    whole = labels.absolute()
    places = [labels]
    if whole.name == "labels":
        places.append(whole.with_name("images"))
    if whole.parent.name == "labels":
        places.append(whole.parent.with_name("images") / whole.name)
    found = (sorted_pictures(place.iterdir()) for place in places if place.is_dir())
    return {path.stem: path for path in next(filter(None, found), [])}


def _sizes(
    stems: list[str], pictures: dict[str, Path], folder: Path, context: Context
) -> dict[str, Size]:
    if not pictures and context.footage and context.footage.is_pictures:
        pictures = {path.stem: path for path in context.footage.files or ()}
    measured = () if context.reading.size else stems
    sizes = {stem: shown_size(pictures[stem]) for stem in measured if stem in pictures}
    if all(map(sizes.get, stems)):
        return {stem: size for stem, size in sizes.items() if size}
    size = context.required_size(folder, "holds YOLO labels, which are in shares of the picture")
    return {stem: sizes.get(stem) or size for stem in stems}
