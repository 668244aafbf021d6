"""The parameters that several detectors share."""

from typing import Any, Literal

from visiongraph import Param

Classes = list[str | int] | Literal["auto"]


def min_score_param(default: float) -> Any:
    doc = (
        "The confidence threshold: a detection with a lower score is dropped. Raise it to get "
        "fewer false positives."
    )
    return Param(default, ge=0, le=1, doc=doc)


def max_overlap_param(default: float, boxes: str = "boxes of one class") -> Any:
    doc = (
        f"The IoU threshold of non-maximum suppression (NMS): of two {boxes} that overlap by more "
        "than this, the one with the lower score is dropped. Raise it for crowds."
    )
    return Param(default, ge=0, le=1, doc=doc)


def scale_step_param(default: float) -> Any:
    doc = "The scale factor between levels of the pyramid. Raising it is faster and finds less."
    return Param(default, ge=1.01, le=4, doc=doc)


def classes_param() -> Any:
    doc = (
        "The names or numbers of the classes to keep. An empty list keeps all. `auto` keeps "
        "people, vehicles and animals, or all if the model knows none of these."
    )
    return Param([], doc=doc)


def every_param() -> Any:
    return Param(1, ge=1, doc="Only one frame in this many is searched, which saves time.")
