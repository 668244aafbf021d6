"""Wraps any callable as a detector node, whatever the format of its output."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..messages import Detections, Image, Table
from ..messages.conversion import POINT_COLUMNS as POINT_COLUMNS
from ..messages.raster import Raster
from .base import Node

Boxes = TypeVar("Boxes", bound=Table)

_FORMS = (
    "rows of x1, y1, x2, y2 and perhaps a score and a class; Detections, ours or supervision's; "
    "or the results of Ultralytics or of a transformers pipeline"
)


def as_detector(detect: Callable[[Any], Any], *, rgb: bool = False) -> type[Node]:
    """Make a node of a callable that takes a picture, as a BGR array, and returns what it found.

    That may be rows of `x1, y1, x2, y2, score, class`, `Detections` of ours or of supervision, or
    the results of Ultralytics or of a transformers pipeline. It gets one frame at a time.
    """

    class Detector(Node):
        """Your own detector."""

        def start(self) -> None:
            self._numbers: dict[str, int] = {}

        def process(self, image: Image) -> Detections:
            pixels = image.to("bgr").pixels
            answer = detect(np.array(pixels[..., ::-1] if rgb else pixels, order="C"))
            found = _as_detections(answer, self._numbers)
            if len(found) and 0 < found.boxes.max() <= 1:
                raise InputError(
                    "the detector's boxes run from 0 to 1. Multiply them by the picture's size."
                )
            return to_input_pixels(found, image)

    return Detector


def to_input_pixels(found: Boxes, image: Raster) -> Boxes:
    """Convert a table that counts in a picture's own pixels, for its scale."""
    if not len(found):
        return found
    boxes = {"boxes": found.boxes, **found.inner_boxes}
    columns = {name: image.to_input(column) for name, column in boxes.items()}
    for name in POINT_COLUMNS:
        if name in found and (depth := found[name].shape[1:][-1:]) in ((2,), (3,)):
            columns[name] = found[name] / (*image.scale, 1)[: depth[0]]
    if "mask" in found and "mask_place" not in found:
        size = np.divide(image.size, image.scale)
        columns["mask_place"] = np.tile([0, 0, *size, *size], (len(found), 1))
    elif "mask_place" in found:
        columns["mask_place"] = found["mask_place"] / (image.scale * 3)
    return found.with_columns(**columns)


def _as_detections(answer: Any, numbers: dict[str, int]) -> Detections:
    """Convert a detector's output. `numbers` assigns class numbers where it gives only labels."""
    if isinstance(answer, Detections):
        return answer
    if isinstance(answer, list) and len(answer) == 1 and hasattr(answer[0], "orig_shape"):
        answer = answer[0]
    if hasattr(answer, "orig_shape"):
        return _from_ultralytics(answer)
    if hasattr(answer, "tracker_id") or hasattr(answer, "xy"):
        return Detections.from_supervision(answer)
    try:
        if answer is not None and len(answer) and isinstance(answer[0], Mapping):
            return _from_transformers(answer, numbers)
        rows = _array(() if answer is None else answer)
        if rows.size and not (rows.ndim == 2 and 4 <= rows.shape[1] <= 6):
            raise ValueError(f"its shape is {rows.shape}")
        return Detections(rows[:, :4], *rows[:, 4:].T) if rows.size else Detections.empty()
    except (TypeError, ValueError, KeyError) as error:
        kind = type(answer).__name__
        raise InputError(
            f"the detector returned a {kind} that cannot be read ({error}). Return {_FORMS}."
        ) from None


def _array(values: Any) -> Any:
    """Convert to a float array, also from a tensor on another device."""
    return np.asarray(values.tolist() if hasattr(values, "detach") else values, float)


def _from_transformers(answer: list[Mapping[str, Any]], numbers: dict[str, int]) -> Detections:
    boxes = [[one["box"][side] for side in ("xmin", "ymin", "xmax", "ymax")] for one in answer]
    labels = [str(one["label"]) for one in answer]
    classes = [numbers.setdefault(label, len(numbers)) for label in labels]
    return Detections(boxes, [one["score"] for one in answer], classes, label=labels)


def _from_ultralytics(result: Any) -> Detections:
    if result.boxes is None:
        raise InputError(
            "this Ultralytics model gives no upright boxes. Use one for detect, pose or segment."
        )
    if not len(result.boxes):
        return Detections.empty()
    classes = _array(result.boxes.cls).astype(int)
    columns: dict[str, Any] = {"label": [result.names[number] for number in classes.tolist()]}
    if result.keypoints is not None:
        points = _array(result.keypoints.data)
        padding = (0, 0), (0, 0), (0, 3 - points.shape[2])
        columns["keypoints"] = np.pad(points, padding, constant_values=1)
    if result.masks is not None:
        # The masks cover the model's letterboxed input, on which the picture is centred.
        masks = columns["mask"] = result.masks.data.cpu().numpy() > 0.5
        size, padded = np.array(result.orig_shape[::-1]), np.array(masks.shape[:0:-1])
        margin = (padded * (size / padded).max() - size) / 2
        columns["mask_place"] = np.tile([*-margin, *size + margin, *size], (len(masks), 1))
    return Detections(_array(result.boxes.xyxy), _array(result.boxes.conf), classes, **columns)
