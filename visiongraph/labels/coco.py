"""Reads COCO's JSON: a data set, or a list of results. Its pixels count from 0."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, log
from .context import Context
from .json_shapes import Count, Id, Number, shaped
from .key_frames import upright
from .rows import NO_ID, About, Rows


@dataclass(slots=True)
class _Attributes:
    track_id: Id | None = None
    score: Number | None = None
    rotation: Number = 0


@dataclass(slots=True)
class _Annotation:
    image_id: Count | str
    bbox: tuple[Number, Number, Number, Number] | tuple[()] | None = None
    category_id: Count = -1
    score: Number | None = None
    track_id: Id | None = None
    instance_id: Id | None = None
    iscrowd: Count = 0
    ignore: Count = 0
    attributes: _Attributes | list[Any] | None = None


@dataclass(slots=True)
class _Picture:
    id: Count | str
    file_name: str = ""
    width: Number = 0
    height: Number = 0
    frame_id: Count | None = None
    video_id: Count | str | None = None


@dataclass(slots=True)
class _Category:
    id: Count
    name: str | int


@dataclass
class _DataSet:
    annotations: list[_Annotation]
    images: list[_Picture] = field(default_factory=list)
    categories: list[_Category] = field(default_factory=list)


def read_coco(content: Any, path: Path, context: Context) -> Rows:
    if isinstance(content, list):
        data, listing = _DataSet(shaped(content, list[_Annotation], str(path))), ""
    else:
        data, listing = shaped(content, _DataSet, str(path)), "annotations"
    if len(videos := {picture.video_id for picture in data.images}) > 1:
        raise InputError(
            f"{path} holds the labels of {len(videos)} videos. Split it by `video_id`."
        )
    pictures = data.images or [
        _Picture(id) for id in dict.fromkeys(a.image_id for a in data.annotations)
    ]
    frames = dict(zip((p.id for p in pictures), _frames(pictures, path, context), strict=True))
    found, ids = [], []
    for number, annotation in enumerate(data.annotations):
        if annotation.image_id not in frames:
            raise InputError(
                f"{path}: {listing}[{number}] is of the image {annotation.image_id!r:.40}, which "
                f"`images` lacks."
            )
        if annotation.bbox:
            attributes = annotation.attributes
            if not isinstance(attributes, _Attributes):
                attributes = _Attributes()
            score = next(s for s in (annotation.score, attributes.score, 1) if s is not None)
            score *= not (annotation.iscrowd or annotation.ignore)
            x, y, width, height = annotation.bbox
            corners = [x, y, x + width, y + height]
            if attributes.rotation:
                centre = np.array([[x + width / 2, y + height / 2]])
                corners = upright(np.array([corners]), np.array([attributes.rotation]), centre)[0]
            frame = frames[annotation.image_id]
            found.append((number, frame, *corners, score, annotation.category_id))
            given = annotation.track_id, annotation.instance_id, attributes.track_id, NO_ID
            ids.append(next(id for id in given if id is not None))
    if without_box := len(data.annotations) - len(found):
        log.warning("%s: %d annotations have no `bbox`, and are left out.", path, without_box)
    rows = Rows.of(path, found, ids)
    rows.place = lambda number: f"{path}: {listing}[{number}]"
    rows.about = About(
        classes_from_one=True,
        listed=[frames[p.id] for p in data.images],
        labelled={*frames.values()} if data.images else None,
        image_ids={frame: id for id, frame in frames.items()},
        pictures={frames[p.id]: p.file_name for p in pictures if p.file_name},
        sizes={
            frames[p.id]: (int(p.width), int(p.height))
            for p in pictures
            if min(p.width, p.height) >= 1
        },
    )
    names = {category.id: str(category.name) for category in data.categories}
    if context.categories and not names:
        present = {*rows.classes.tolist()} - {-1}
        names = {id: context.categories.get(id, f"category {id}") for id in present}
    rows.name_classes(names)
    return rows


def _frames(pictures: list[_Picture], path: Path, context: Context) -> list[int]:
    """Each image's frame number, from its `frame_id`, or else its file name, or else its id."""
    stated = [picture.frame_id for picture in pictures if picture.frame_id is not None]
    if len({*stated}) == len(pictures):
        return context.frames_of(list(map(str, stated)), path)
    has_names = all(picture.file_name for picture in pictures)
    if context.image_frames and not has_names:
        if all(picture.id in context.image_frames for picture in pictures):
            return [context.image_frames[picture.id] for picture in pictures]
        message = "%s has image ids that the truth lacks, so they are taken for frame numbers."
        log.warning(message, path)
    return context.frames_of([p.file_name if has_names else str(p.id) for p in pictures], path)
