"""Reads CVAT's XML 1.1, for video and for images. Its frames, ids and pixels count from 0."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from ..errors import log
from ..messages import geometry
from ..messages.arrays import Array
from .key_frames import KeyFrames, upright
from .rows import NO_ID, About, Rows, class_name, refusal
from .xml_events import Element, walk

_OTHER_SHAPES = {"polygon", "polyline", "points", "cuboid", "ellipse", "mask", "skeleton"}
_ONE_TASK = "these are the labels of a project with several tasks. Export one task or job"
_META = {"start_frame", "stop_frame", "width", "height"}


def read_cvat(text: str, path: Path) -> Rows:
    reader = _Reader(path)
    walk(text, path, reader.ended)
    return reader.rows()


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path, self._about = path, About()
        self._meta: dict[str, float] = {}
        self._classes: dict[str, int] = {}
        self._attributes: dict[str, Element] = {}
        """The attributes of the box that is being read."""
        self._boxes: list[tuple[float, ...]] = []
        """The current track's boxes: frame, corners, rotation, score, line and `outside` flag."""
        self._is_filled = False
        """Whether that track lists the frames between its key frames too, as an export does."""
        self._tracks: list[tuple[int, int, Array, bool]] = []
        """Each finished track's id, class, boxes and `_is_filled`."""
        self._image_boxes: list[tuple[int, int, tuple[float, ...]]] = []
        self._tasks = 0
        self._skipped = Counter[str]()

    def ended(self, inside: list[Element]) -> None:
        element, tags = inside[-1], [outer.tag for outer in inside[1:]]
        if tags[:1] == ["meta"]:
            self._read_meta(element, tags)
        elif tags[1:] == ["box", "attribute"]:
            self._attributes[element.attributes.get("name", "")] = element
        elif tags == ["track", "box"]:
            self._boxes.append(self._box(element, element.number("frame")))
            self._is_filled |= not (element.number("keyframe", 1) or element.number("outside", 0))
        elif tags == ["image", "box"]:
            given = self._attributes.get("track_id")
            id = int(given.number(default=-2)) + 1 if given else NO_ID
            box = self._box(element, inside[1].number("id"))
            self._image_boxes.append((id, self._class_of(element), box))
        elif len(tags) == 2 and tags[1] in _OTHER_SHAPES:
            self._skipped[tags[1]] += 1
        elif tags == ["track"] and self._boxes:
            keys, self._boxes = np.array(sorted(self._boxes)), []
            id, kind = int(element.number("id")) + 1, self._class_of(element)
            self._tracks.append((id, kind, keys, self._is_filled))
            self._is_filled = False
        elif tags == ["image"]:
            frame = int(element.number("id")) + 1
            if frame in self._about.pictures:
                raise refusal(self._path, element.line, _ONE_TASK)
            self._about.pictures[frame] = element.attributes.get("name", "")
            width, height = (int(element.number(side, 0)) for side in ("width", "height"))
            self._about.sizes |= {frame: (width, height)} if min(width, height) > 0 else {}

    def rows(self) -> Rows:
        if self._skipped:
            shapes = ", ".join(f"{n} of the kind {kind}" for kind, n in self._skipped.items())
            message = "%s: only boxes are read, and other shapes are left out (%s)."
            log.warning(message, self._path, shapes)
        ends = (keys[-1, 0] for _, _, keys, _ in self._tracks)
        last = self._meta.get("stop_frame", max(ends, default=-1))
        interpolator, step = KeyFrames(self._path), int(self._meta.get("step", 1))
        parts = [np.array([(*box, kind) for _, kind, box in self._image_boxes]).reshape(-1, 10)]
        ids = [np.array([id for id, _, _ in self._image_boxes], np.int64)]
        for id, kind, keys, is_filled in self._tracks:
            is_visible = keys[:, 8] == 0
            filled = interpolator.filled(keys, is_visible & (not is_filled), last, step)
            track = np.vstack([keys[is_visible], filled])
            parts.append(np.column_stack([track, np.full(len(track), kind)]))
            ids.append(np.full(len(track), id))
        table = np.vstack(parts)
        boxes = upright(table[:, 1:5], table[:, 5], geometry.centres(table[:, 1:5]))
        found = np.column_stack([table[:, 7], table[:, 0] + 1, boxes, table[:, 6], table[:, 9]])
        rows = Rows.of(self._path, found, np.concatenate(ids))
        rows.about = about = self._about
        about.length, about.listed = int(last) + 1, list(about.pictures)
        if about.pictures:
            about.labelled = {*about.pictures}
        elif "stop_frame" in self._meta:
            start = max(int(self._meta.get("start_frame", 0)), 0)
            about.labelled = range(start + 1, int(last) + 2, step)
        width, height = (int(self._meta.get(side, 0)) for side in ("width", "height"))
        about.size = (width, height) if min(width, height) > 0 else None
        rows.name_classes({number: name for name, number in self._classes.items()})
        return rows

    def _read_meta(self, element: Element, tags: list[str]) -> None:
        if tags[-3:] == ["labels", "label", "name"]:
            self._classes.setdefault(class_name(element.text), len(self._classes))
        elif element.tag == "task":
            self._tasks += 1
            if self._tasks > 1:
                raise refusal(self._path, element.line, _ONE_TASK)
        elif element.tag in _META and element.text:
            self._meta[element.tag] = element.number()
        elif element.tag == "frame_filter" and (
            step := re.search(r"step\s*=\s*([1-9]\d{0,8})", element.text)
        ):
            self._meta["step"] = int(step[1])

    def _class_of(self, element: Element) -> int:
        name = class_name(element.attributes.get("label", ""))
        return self._classes.setdefault(name, len(self._classes))

    def _box(self, box: Element, frame: float) -> tuple[float, ...]:
        attributes, self._attributes = self._attributes, {}
        score = attributes["confidence"].number(default=1) if "confidence" in attributes else 1
        if "ignored" in attributes and attributes["ignored"].text.lower() == "true":
            score = 0
        corners = map(box.number, ("xtl", "ytl", "xbr", "ybr"))
        return frame, *corners, box.number("rotation", 0), score, box.line, box.number("outside", 0)
