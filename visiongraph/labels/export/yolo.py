"""Writes a folder of YOLO labels, laid out as Ultralytics has them."""

from pathlib import Path

import cv2
import yaml

from ...errors import InputError
from ...media.reading import Size
from ...media.sequence import write_info
from ...media.source import Source
from ...text import write_bytes, write_text
from ..context import stem_of
from .collected import Collected

_MOST_CLASSES, _DIGITS = 100_000, 7
_FOR_TRAINING = "train: images\nval: images\n"
# Ultralytics would take a score and an id for one more corner of an outline.
_NOT_FOR_TRAINING = (
    "# These labels have scores or ids. For labels to train on, run:\n"
    "# visiongraph convert THIS_FOLDER NEW_FOLDER --to yolo --boxes-only\n"
)


def write_yolo(collected: Collected, folder: Path) -> None:
    numbers, names = collected.classes(first=0)
    if max(names, default=0) >= _MOST_CLASSES:
        raise InputError(f"YOLO lists every class up to the highest, and {max(names)} is too high.")
    shots = list(filter(collected.is_labelled, collected.shots))
    stems = [stem_of(collected.picture(shot)) for shot in shots]
    if len({stem.casefold() for stem in stems}) < len(stems):
        raise InputError("two pictures have one name, so their YOLO labels would share a file.")
    (folder / "labels").mkdir(parents=True)
    has_scores = collected.has_scores
    for stem, shot in zip(stems, shots, strict=True):
        assert shot.size
        lines = []
        for id, corners, score, kind in collected.boxes(shot):
            if not (shares := _shares(corners, shot.size)):
                continue
            more = [f"{score:.4f}"] * has_scores + [str(id)] * (id != -1)
            lines.append(" ".join([str(numbers[kind]), *shares, *more]) + "\n")
        write_text(folder / "labels" / f"{stem}.txt", "".join(lines))
    listed = {n: names.get(n, str(n)) for n in range(max(names, default=-1) + 1)}
    has_ids = any((shot.rows["id"] != -1).any() for shot in collected.with_boxes)
    text = _NOT_FOR_TRAINING if has_scores or has_ids else _FOR_TRAINING
    text += yaml.safe_dump({"names": listed}, allow_unicode=True)
    write_text(folder / "data.yaml", text)
    # The labels themselves do not say how large the picture is.
    if len(sizes := {shot.size for shot in collected.shots}) == 1 and (size := sizes.pop()):
        write_info(folder, collected.fps, collected.shots[-1].number + 1, size)


def _shares(corners: list[float], size: Size) -> list[str]:
    """The centre and size of the part inside the picture, if there is one.

    Ultralytics drops a whole picture for one number outside 0 to 1.
    """
    x1, y1, x2, y2 = (min(max(0, v / side), 1) for v, side in zip(corners, size * 2, strict=True))
    if round(min(x2 - x1, y2 - y1), _DIGITS) == 0:
        return []
    return [f"{v:.{_DIGITS}f}" for v in ((x1 + x2) / 2, (y1 + y2) / 2, x2 - x1, y2 - y1)]


def write_pictures(collected: Collected, footage: Source, folder: Path) -> None:
    """Save the frames that have a label file, which makes the folder a training set."""
    shots = {shot.number: shot for shot in collected.shots if collected.is_labelled(shot)}
    (folder / "images").mkdir()
    for index, _, image in footage.samples(range(max(shots, default=-1) + 1)):
        if index in shots:
            name = f"{stem_of(collected.picture(shots[index]))}.jpg"
            write_bytes(folder / "images" / name, cv2.imencode(".jpg", image.pixels)[1].tobytes())
