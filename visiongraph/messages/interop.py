"""Converts tables to and from pandas and supervision, which are imported only when needed."""

from typing import Any

import numpy as np

from ..errors import optional_library
from .arrays import Array
from .shapes import WORKING_COLUMNS, has_masks, keypoints_in, whole_masks

_CORNERS = ("x1", "y1", "x2", "y2")
_THEIR_NAMES = {"boxes": "xyxy", "classes": "class_id", "ids": "tracker_id", "label": "class_name"}
_OUR_NAMES = {theirs: ours for ours, theirs in _THEIR_NAMES.items()}
# `mask_place` stays, since a mask cannot be read without it.
_NOT_LISTED = {"boxes", *WORKING_COLUMNS} - {"mask_place"}


def to_pandas(columns: dict[str, Array]) -> Any:
    pandas = optional_library("pandas", "pip install pandas")
    boxes = dict(zip(_CORNERS, columns["boxes"].T, strict=True))
    rest = {n: c if c.ndim == 1 else list(c) for n, c in columns.items() if n not in _NOT_LISTED}
    return pandas.DataFrame(boxes | rest, copy=True)


def to_supervision(columns: dict[str, Array], score_column: str) -> Any:
    supervision = optional_library("supervision", "pip install supervision")
    data = _under_their_names(columns)
    if has_masks(columns):
        data["mask"] = whole_masks(columns)
    return supervision.Detections(
        xyxy=data.pop("xyxy"),
        confidence=data.pop(score_column),
        class_id=data.pop("class_id"),
        tracker_id=data.pop("tracker_id", None),
        mask=data.pop("mask", None),
        data=data,
    )


def to_supervision_keypoints(columns: dict[str, Array], score_column: str) -> Any:
    supervision = optional_library("supervision", "pip install supervision")
    if not len(columns["boxes"]):
        return supervision.KeyPoints.empty()
    if (points := keypoints_in(columns)) is None:
        raise ValueError("there is no column `keypoints`: it takes a model for poses")
    is_there = np.isfinite(points).all(axis=2, keepdims=True)
    points = np.where(is_there, points, 0).astype(np.float32)
    data = _under_their_names({n: c for n, c in columns.items() if n not in ("keypoints", "mask")})
    # Older versions name the third argument differently, and take no score or visibility.
    theirs = supervision.KeyPoints(points[..., :2], data.pop("class_id"), points[..., 2])
    theirs.detection_confidence = data.pop(score_column).astype(np.float32)
    theirs.visible, theirs.data = points[..., 2] > 0, data
    return theirs


def _under_their_names(columns: dict[str, Array]) -> dict[str, Array]:
    data = {
        _THEIR_NAMES.get(n, n): c.copy() for n, c in columns.items() if n not in WORKING_COLUMNS
    }
    # supervision's annotators colour by class, and refuse a missing or negative one.
    if (no_class := columns["classes"] < 0).any():
        data["no_class"], data["class_id"] = no_class, columns["classes"].clip(0)
    return data


def from_supervision(theirs: Any, score_column: str) -> dict[str, Array]:
    """Return a table's constructor arguments, with `ids` if there are tracker ids."""
    if hasattr(theirs, "xy"):
        fields = _keypoint_fields(theirs, score_column)
    else:
        fields = {name: getattr(theirs, name) for name in ("xyxy", "tracker_id", "mask")}
        fields[score_column] = theirs.confidence
    given = {**theirs.data, "class_id": theirs.class_id, **fields}
    # RF-DETR attaches the whole frame to each row.
    given.pop("source_image", None)
    columns = {_OUR_NAMES.get(n, n): np.asarray(v) for n, v in given.items() if v is not None}
    columns["classes"] = np.where(columns.pop("no_class", False), -1, columns.get("classes", -1))
    return columns


def _keypoint_fields(theirs: Any, score_column: str) -> dict[str, Any]:
    """Convert `KeyPoints`. A hidden point, or a missing one (at 0, 0), gets the score 0."""
    if not len(theirs):
        return {"xyxy": (), "class_id": None}
    xy = theirs.xy[..., :2]
    is_there = xy.any(axis=2) & np.isfinite(xy).all(axis=2)
    if getattr(theirs, "visible", None) is not None:
        is_there &= theirs.visible
    name = "keypoint_confidence" if hasattr(theirs, "keypoint_confidence") else "confidence"
    stated = getattr(theirs, name)
    scores = np.where(is_there, 1.0 if stated is None else stated, 0)
    points = np.ma.masked_array(xy, np.dstack([~is_there] * 2))
    around = np.ma.hstack([points.min(axis=1), points.max(axis=1)]).filled(0)
    mean = scores.sum(axis=1) / is_there.sum(axis=1).clip(1)
    overall = getattr(theirs, "detection_confidence", None)
    return {
        "xyxy": theirs.data.get("xyxy", around),
        score_column: mean if overall is None else overall,
        "keypoints": np.dstack([xy, scores]),
    }
