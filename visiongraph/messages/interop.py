"""Tables to and from other libraries, which are imported only here and only when asked for."""

from typing import Any

import numpy as np

from ..errors import optional_library
from .arrays import Array

_CORNERS = ("x1", "y1", "x2", "y2")


def to_pandas(columns: dict[str, Array]) -> Any:
    pandas = optional_library("pandas", "pip install pandas")
    boxes = dict(zip(_CORNERS, columns["boxes"].T, strict=True))
    rest = {n: c if c.ndim == 1 else list(c) for n, c in columns.items() if n != "boxes"}
    return pandas.DataFrame(boxes | rest, copy=True)


def to_supervision(columns: dict[str, Array], score_column: str) -> Any:
    supervision = optional_library("supervision", "pip install supervision")
    data = {name: column.copy() for name, column in columns.items()}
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


def from_supervision(theirs: Any, score_column: str) -> dict[str, Any]:
    """Keyword arguments for a table; `ids` is among them if they have tracker ids."""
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
