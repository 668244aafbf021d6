"""Label files as tables by frame index. The format is told from the content."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, log
from ..messages import Detections, Tracks, geometry
from ..text import read_text, size_text
from . import unread
from .caviar import read_caviar
from .context import Context, info_beside
from .delimited import read_delimited
from .rows import NO_ID, About, Rows
from .xml_events import root_tag

_NO_CONTEXT = Context()


@dataclass
class Labels:
    tables: Mapping[int, Detections] | Mapping[int, Tracks]
    """The boxes by frame index. A frame without boxes has no entry."""
    about: About
    files: list[Path]


def read_labels(
    path: Path, context: Context = _NO_CONTEXT, *, as_tracks: bool | None = None
) -> Labels:
    """Read a label file or folder. If `as_tracks` is None, boxes with ids are read as tracks."""
    rows, files = _rows(path, context, as_tracks)
    rows.check(context.first_frame_option)
    about, info = rows.about, info_beside(path)
    if len({*about.sizes.values()}) == 1:
        about.size, about.sizes = next(iter(about.sizes.values())), {}
    if about.size and (known := context.size(path)) and known != about.size:
        message = "%s is for pictures of %s, but these are %s, so its boxes will not fit."
        log.warning(message, path, size_text(about.size), size_text(known))
    about.size, about.fps = about.size or context.reading.size or info.size, info.fps or about.fps
    last = int(rows.frames.max(initial=0))
    if info.length and last > info.length:
        log.warning("%s goes on to frame %d, past the %d of its sequence.", path, last, info.length)
    about.states_length = bool(about.length or about.listed or info.length)
    frames = map(int, np.unique(rows.frames))
    if about.labelled is not None and not all(frame in about.labelled for frame in frames):
        about.labelled = None
    about.length = max([about.length, last, info.length or 0, *about.listed])
    are_tracks = bool((rows.ids != NO_ID).any()) if as_tracks is None else as_tracks
    return Labels(_tracks(rows) if are_tracks else _detections(rows), about, files)


def read_detections(path: Path, context: Context = _NO_CONTEXT) -> dict[int, Detections]:
    tables: Any = read_labels(path, context, as_tracks=False).tables
    return dict(tables)


def read_tracks(path: Path, context: Context = _NO_CONTEXT) -> dict[int, Tracks]:
    """Read tracks or ground truth. In ground truth, a confidence of 0 marks a row to ignore."""
    tables: Any = read_labels(path, context, as_tracks=True).tables
    return dict(tables)


def _rows(path: Path, context: Context, as_tracks: bool | None) -> tuple[Rows, list[Path]]:
    # The readers of the rarer formats are loaded only for those, to keep a run's start quick.
    if path.is_dir():
        from .yolo import label_files, read_yolo

        if not (files := label_files(path)):
            raise unread.unknown_folder(path)
        return read_yolo(path, files, context), files
    unread.refuse_by_suffix(path)
    text = read_text(path)
    start = text.lstrip()[:1]
    if not start and path.suffix.lower() in (".json", ".xml"):
        raise InputError(f"{path} is empty, as after an export that failed. Export it again.")
    if start == "<" or path.suffix.lower() == ".xml":
        return _from_xml(text, path), [path]
    is_called_json = path.suffix.lower() in (".json", ".jsonl", ".ndjson") and "{" in text
    if is_called_json or re.match(r"\s*(\{|\[\s*[\]{\[])", text):
        return _from_json(text, path, context), [path]
    if not context.reading.columns:
        unread.refuse_by_row(text, path)
    return read_delimited(text, path, context, as_tracks=as_tracks), [path]


def _from_xml(text: str, path: Path) -> Rows:
    from .cvat import read_cvat

    root = root_tag(text)
    if root not in ("annotations", "dataset", ""):
        raise unread.unknown_xml(root, path)
    return (read_cvat if root == "annotations" else read_caviar)(text, path)


def _from_json(text: str, path: Path, context: Context) -> Rows:
    from .coco import read_coco
    from .json_lines import read_json_lines
    from .json_shapes import parsed
    from .label_studio import read_label_studio, regions_in

    first_line = text.lstrip().partition("\n")[0]
    has_boxes = re.search(r'"(tracks|detections)"\s*:', first_line)
    if first_line.startswith("{") and has_boxes and '"frame"' in first_line:
        return read_json_lines(text, path, context)
    is_lines = path.suffix.lower() in (".jsonl", ".ndjson") and first_line.strip() != "["
    content = parsed(first_line if is_lines else text, path)
    entries = content if isinstance(content, list) else [content]
    if any(map(regions_in, entries)):
        return read_label_studio(entries, path, context)
    is_results = isinstance(content, list) and all(
        isinstance(e, dict) and "image_id" in e for e in entries[:1]
    )
    is_data_set = isinstance(content, dict) and {"images", "annotations"} <= content.keys()
    if not is_lines and (is_results or is_data_set):
        return read_coco(content, path, context)
    raise unread.unknown_json(content, path)


def _detections(rows: Rows) -> dict[int, Detections]:
    # MOTChallenge's placeholder: the detector gave no scores.
    scores = 1.0 if (rows.scores == -1).all() else rows.scores
    boxes = geometry.from_xywh(rows.xywh - (1, 1, 0, 0))
    everything = Detections(boxes, scores, rows.classes, **rows.extras)
    return {index: everything[chosen] for index, chosen in rows.by_frame().items()}


def _tracks(rows: Rows) -> dict[int, Tracks]:
    if rows.lacks_ids.any():
        _give_ids(rows)
    rows.check_ids()
    boxes = geometry.from_xywh(rows.xywh - (1, 1, 0, 0))
    names = rows.extras.get("label")
    tables = {}
    for index, r in rows.by_frame().items():
        tracks = Tracks(boxes[r], rows.ids[r], confidence=rows.scores[r], classes=rows.classes[r])
        tables[index] = tracks if names is None else tracks.with_columns(label=names[r])
    return tables


def _give_ids(rows: Rows) -> None:
    """Give each box without an id a new one, which makes it a track of one frame."""
    lone = rows.lacks_ids
    if rows.ids.max() > np.iinfo(np.int64).max - lone.sum():
        raise InputError(f"{rows.path} has boxes without ids beside ids that are too large.")
    rows.ids[lone] = max(rows.ids.max(), 0) + 1 + np.arange(lone.sum())
    log.warning(
        "%s: %s no id, so each counts as a track of one frame. Of the scores, only precision, "
        "recall and DetA then mean something.",
        rows.path,
        "its boxes have" if lone.all() else f"{lone.sum()} of its boxes have",
    )
