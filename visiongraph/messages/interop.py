"""Tables to and from other libraries, which are imported only here and only when asked for."""

from typing import Any

import numpy as np

from ..errors import optional_library
from .arrays import Array
from .shapes import WORKING_COLUMNS, has_masks, keypoints_in, whole_masks

_CORNERS = ("x1", "y1", "x2", "y2")


def to_pandas(columns: dict[str, Array]) -> Any:
    pandas = optional_library("pandas", "pip install pandas")
    boxes = dict(zip(_CORNERS, columns["boxes"].T, strict=True))
    rest = {n: c if c.ndim == 1 else list(c) for n, c in columns.items() if n != "boxes"}
    return pandas.DataFrame(boxes | rest, copy=True)


def to_supervision(columns: dict[str, Array], score_column: str) -> Any:
    supervision = optional_library("supervision", "pip install supervision")
    data = {name: column.copy() for name, column in columns.items() if name not in WORKING_COLUMNS}
    if has_masks(columns):
        data["mask"] = whole_masks(columns)
    if "label" in data:
        data["class_name"] = data.pop("label")
    # Its annotators colour by class, and take neither a missing nor a negative one.
    classes = data.pop("classes")
    if (classes < 0).any():
        data["no_class"] = classes < 0
    return supervision.Detections(
        xyxy=data.pop("boxes"),
        confidence=data.pop(score_column),
        class_id=np.maximum(classes, 0),
        tracker_id=data.pop("ids", None),
        mask=data.pop("mask", None),
        data=data,
    )


def to_supervision_keypoints(columns: dict[str, Array]) -> Any:
    supervision = optional_library("supervision", "pip install supervision")
    if not len(columns["boxes"]):
        return supervision.KeyPoints.empty()
    if (points := keypoints_in(columns)) is None:
        raise ValueError("there is no column `keypoints`: it takes a model for poses")
    points = np.nan_to_num(points).astype(np.float32)
    # By place, since the third argument's name has changed between its versions.
    return supervision.KeyPoints(points[..., :2], np.maximum(columns["classes"], 0), points[..., 2])


def from_supervision(theirs: Any, score_column: str) -> dict[str, Any]:
    """Keyword arguments for a table; `ids` is among them if they have tracker ids."""
    if hasattr(theirs, "xy"):
        return _from_keypoints(theirs, score_column)
    columns = dict(theirs.data)
    if "class_name" in columns:
        columns["label"] = columns.pop("class_name")
    classes = -1 if theirs.class_id is None else theirs.class_id
    standard = {
        "boxes": theirs.xyxy,
        score_column: theirs.confidence,
        "classes": np.where(columns.pop("no_class", False), -1, classes),
        "ids": theirs.tracker_id,
        "mask": theirs.mask,
    }
    return columns | {name: value for name, value in standard.items() if value is not None}


def _from_keypoints(theirs: Any, score_column: str) -> dict[str, Any]:
    """Each box is that around the points. supervision puts one that it lacks at 0, 0."""
    if not len(theirs):
        return {"boxes": ()}
    name = "keypoint_confidence" if hasattr(theirs, "keypoint_confidence") else "confidence"
    is_there, stated = theirs.xy.any(axis=2), getattr(theirs, name)
    scores = is_there * (1.0 if stated is None else stated)
    points = np.ma.masked_array(theirs.xy[..., :2], np.dstack([~is_there] * 2))
    return {
        "boxes": np.ma.hstack([points.min(axis=1), points.max(axis=1)]).filled(0),
        score_column: scores.sum(axis=1) / is_there.sum(axis=1).clip(1),
        "classes": -1 if theirs.class_id is None else theirs.class_id,
        "keypoints": np.dstack([theirs.xy[..., :2], scores]),
    }
