"""Reads Label Studio's export of rectangles in a video, as JSON or JSON-MIN.

Its frames count from 1, and its boxes are in per cent of the picture.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, log
from ..messages import geometry
from ..messages.arrays import Array
from .context import Context, info_beside
from .json_shapes import Count, Number, shaped
from .key_frames import KeyFrames, upright
from .rows import Rows, class_name, numbered

# Label Studio assumes this frame rate for every video, unless its `frameRate` is set.
_DEFAULT_RATE, _RATE_TOLERANCE = 24, 0.02


@dataclass(slots=True)
class _Key:
    frame: Count
    x: Number
    y: Number
    width: Number
    height: Number
    rotation: Number = 0
    enabled: bool = True
    score: Number = 1


@dataclass
class _Region:
    sequence: list[_Key]
    labels: list[str] = field(default_factory=list)
    framesCount: Count = 0
    duration: Number = 0


def regions_in(task: Any) -> list[Any]:
    """The regions of a task's last annotation that was not skipped, or of its last prediction."""
    if not isinstance(task, dict):
        return []
    for kind in ("annotations", "completions", "predictions"):
        if kept := [entry for entry in _mappings(task.get(kind)) if not entry.get("was_cancelled")]:
            values = [result.get("value") for result in _mappings(kept[-1].get("result"))]
            return _deduplicated(values)
    return _deduplicated([entry for value in task.values() for entry in _mappings(value)])


def _deduplicated(values: list[Any]) -> list[Any]:
    """Merge the entries of each region, which the export repeats for every attribute."""
    regions: dict[str, dict[str, Any]] = {}
    for value in _mappings(values):
        if "sequence" in value:
            regions.setdefault(repr(value["sequence"]), {}).update(value)
    return list(regions.values())


def _mappings(listed: Any) -> list[dict[str, Any]]:
    return [item for item in listed if isinstance(item, dict)] if isinstance(listed, list) else []


def read_label_studio(tasks: list[Any], path: Path, context: Context) -> Rows:
    regions = shaped(regions_in(_the_task(tasks, path, context)), list[_Region], f"{path}: regions")
    regions = [region for region in regions if region.sequence]
    size = context.required_size(path, "is from Label Studio, whose boxes are in per cent")
    count = max((region.framesCount for region in regions), default=0)
    seconds = max((region.duration for region in regions), default=0)
    file_fps = count / seconds if count > 0 and seconds > 1e-3 else None
    ratio = _rate_ratio(file_fps, count, path, context)
    last = count or max((key.frame for region in regions for key in region.sequence), default=0)
    length = round(last * ratio)
    classes, names = numbered([class_name(next(iter(region.labels), "")) for region in regions])
    parts, interpolator = [np.empty((0, 8))], KeyFrames(path)
    for number, region in enumerate(regions):
        table = _every_frame(region, ratio, length, interpolator)
        boxes = geometry.from_xywh(table[:, 1:5]) * np.tile(size, 2) / 100
        boxes, ones = upright(boxes, table[:, 5], boxes[:, :2]), np.ones(len(table))
        columns = [number * ones, table[:, 0], boxes, table[:, 6], classes[number] * ones]
        parts.append(np.column_stack(columns))
    found = np.vstack(parts)
    rows = Rows.of(path, found, found[:, 0] + 1)
    rows.place = lambda number: f"{path}: regions[{number}]"
    rows.about.size, rows.about.length = size, length
    rows.about.fps = file_fps and round(file_fps * ratio, 3)
    rows.name_classes(names)
    return rows


def _the_task(tasks: list[Any], path: Path, context: Context) -> Any:
    labelled = [task for task in tasks if regions_in(task)]
    if len(labelled) > 1 and context.footage:
        # An uploaded file gets a prefix.
        name = Path(context.footage.name).name
        labelled = [task for task in labelled if _is_about(task, name)] or labelled
    if len(labelled) > 1:
        raise InputError(
            f"{path} holds the labels of {len(labelled)} tasks. Give {context.footage_option} with "
            "the name that the video has in Label Studio, or export just one."
        )
    return labelled[0]


def _is_about(task: dict[str, Any], name: str) -> bool:
    data = task["data"] if isinstance(task.get("data"), dict) else task
    texts = (value for value in data.values() if isinstance(value, str))
    endings = f"/{name}", f"-{name}", f"={name}"
    return any(text == name or text.endswith(endings) for text in texts)


def _rate_ratio(file_fps: float | None, count: int, path: Path, context: Context) -> float:
    """The video's frame rate over the file's, or 1 if they agree or one is unknown."""
    video_fps = (context.footage and context.footage.fps) or info_beside(path).fps
    if file_fps is None:
        return 1
    # The count is rounded, which matters for a short video.
    slack = _RATE_TOLERANCE + 1 / count
    if video_fps and abs(video_fps / file_fps - 1) > slack:
        message = "%s counts %.3g frames a second and the video has %.3g, so its boxes are retimed."
        log.warning(message, path, file_fps, video_fps)
        return video_fps / file_fps
    if not video_fps and abs(_DEFAULT_RATE / file_fps - 1) <= slack:
        log.warning(
            "%s counts %d frames a second, as Label Studio does for any video unless it is told "
            "otherwise. If the video has another rate, give %s.",
            *(path, _DEFAULT_RATE, context.footage_option),
        )
    return 1


def _every_frame(region: _Region, ratio: float, length: int, interpolator: KeyFrames) -> Array:
    """A region's key frames and interpolated rows. A disabled key is the last box before a gap."""
    by_frame = {round((key.frame - 1) * ratio) + 1: key for key in region.sequence}
    ordered = sorted(by_frame.items())
    rows = [(n, k.x, k.y, k.width, k.height, k.rotation, k.score) for n, k in ordered]
    keys, enabled = np.array(rows, float), np.array([key.enabled for _, key in ordered])
    # A box turns the short way round.
    keys[:, 5] = np.unwrap(keys[:, 5], period=360)
    return np.vstack([keys, interpolator.filled(keys, enabled, length)])
