"""How each family of detectors takes its picture, and what its output's numbers mean."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.special import expit

from visiongraph import geometry
from visiongraph.toolkit import Array

from ...models.onnx.preprocessing import Normalisation
from .rf_detr import Keypoints

LayoutName = Literal[
    "yolox", "yolox-decoded", "yolov5", "yolov8", "end-to-end", "rt-detr", "rf-detr"
]
Outputs = dict[str, Array]


@dataclass(frozen=True)
class Head:
    """The properties of a model's detection head that decoding needs beside the layout."""

    size: tuple[int, int]
    extras: int = 0
    """How many numbers follow a row's classes: its keypoints, or the weights of the masks."""
    strides: tuple[int, ...] = ()
    names: int = 0
    """The number of classes that the model has names for."""
    keypoints: Keypoints | None = None
    """The decoder of RF-DETR's keypoints, which are a separate output."""


@dataclass(frozen=True)
class Rows:
    """All of one run's candidates. Their boxes are in the pixels of the model's input."""

    centre_boxes: Array
    scores: Array
    """A score for each row and class, or for each row if the model has chosen the `classes`."""
    extras: Array
    """Each row's keypoints or mask coefficients. RF-DETR has keypoints for each class too."""
    classes: Array | None = None
    objectness: Array | None = None

    def best(self, wanted: Array, least: float) -> tuple[Array, Array, Array]:
        """Return the rows in which a wanted class scores enough, with that score and class."""
        if self.classes is not None:
            enough = (self.scores >= least) & (self.scores > 0)
            rows = np.flatnonzero(enough & np.isin(self.classes, wanted))
            return rows, self.scores[rows], self.classes[rows].astype(int)
        scores = self.scores[:, wanted]
        scores = scores if self.objectness is None else self.objectness * scores
        rows = np.flatnonzero(scores.max(axis=1) >= least)
        return rows, scores[rows].max(axis=1), wanted[scores[rows].argmax(axis=1)]


@dataclass(frozen=True)
class Layout:
    decode: Callable[[Outputs, Head], Rows]
    normalisation: Normalisation
    fit: Literal["corner", "middle", "stretch"]
    """How a picture is resized: letterboxed into the corner or the middle, or stretched."""
    needs_nms: bool = True


def grid_shape(size: tuple[int, int], stride: int) -> tuple[int, int]:
    """Count a grid's rows and columns. A layer that halves an odd number of cells rounds up."""
    return -(-size[1] // stride), -(-size[0] // stride)


@lru_cache(maxsize=256)
def grid_cells(size: tuple[int, int], strides: tuple[int, ...]) -> Array:
    """The column, row and stride of each output cell, in their order."""
    grids = {stride: np.indices(grid_shape(size, stride)).reshape(2, -1) for stride in strides}
    return np.vstack([np.column_stack([x, y, np.full(len(x), s)]) for s, (y, x) in grids.items()])


def main_output(outputs: Outputs) -> Array:
    """Return the table of candidates for the batch's first picture."""
    return np.asarray(next(array for array in outputs.values() if array.ndim == 3)[0])


def mask_planes(outputs: Outputs) -> Array | None:
    """Return the first picture's prototype masks, if any. RF-DETR's keypoints are 4-D too."""
    planes = (array for name, array in outputs.items() if array.ndim == 4 and name != "keypoints")
    return next((array[0] for array in planes), None)


def _split(table: Array, start: int, extras: int) -> tuple[Array, Array]:
    end = table.shape[1] - extras
    return table[:, start:end], table[:, end:]


def _with_objectness(outputs: Outputs, head: Head) -> Rows:
    table = main_output(outputs)
    return Rows(table[:, :4], *_split(table, 5, head.extras), objectness=table[:, 4:5])


def _of_yolov5(outputs: Outputs, head: Head) -> Rows:
    rows = _with_objectness(outputs, head)
    if rows.scores.shape[1] > 1 or np.all(rows.objectness == 1):
        return rows
    # With one class, its score is never trained, and YOLOv7 leaves it at a half.
    return Rows(rows.centre_boxes, main_output(outputs)[:, 4:5], rows.extras)


def _on_grid(outputs: Outputs, head: Head) -> Rows:
    rows = _with_objectness(outputs, head)
    # NumPy is several times as fast along the cells as along a row's four numbers.
    boxes = np.array(rows.centre_boxes.T, float, order="C")
    cells = grid_cells(head.size, head.strides).T
    boxes[:2] += cells[:2]
    boxes[2:] = np.exp(np.minimum(boxes[2:], 20))
    boxes *= cells[2]
    return Rows(boxes.T, rows.scores, rows.extras, objectness=rows.objectness)


def _in_columns(outputs: Outputs, head: Head) -> Rows:
    table = main_output(outputs).T
    return Rows(table[:, :4], *_split(table, 4, head.extras))


def _chosen(corners: Array, scores: Array, classes: Array, extras: Array | None = None) -> Rows:
    extras = np.empty((len(scores), 0)) if extras is None else extras
    return Rows(geometry.to_cxcywh(corners.astype(float)), scores, extras, classes)


def _end_to_end(outputs: Outputs, head: Head) -> Rows:
    if "det_boxes" in outputs:  # YOLOv6
        count = int(outputs["num_dets"].ravel()[0])
        boxes, scores, classes = (outputs[f"det_{n}"][0] for n in ("boxes", "scores", "classes"))
        return _chosen(boxes[:count], scores[:count], classes[:count])
    first = next(iter(outputs.values()))
    if first.ndim == 2:  # YOLOv7, whose rows begin with the index in the batch.
        table = first[first[:, 0] == 0]
        return _chosen(table[:, 1:5], table[:, 6], table[:, 5])
    table = main_output(outputs)
    return _chosen(table[:, :4], table[:, 4], table[:, 5], table[:, 6:])


def _of_queries(outputs: Outputs, head: Head) -> Rows:
    pixels = np.tile(head.size, 2)
    if "scores" in outputs:  # RT-DETR's official export, which was told the size.
        return _chosen(*(outputs[name][0] for name in ("boxes", "scores", "labels")))
    for boxes, logits in (("dets", "labels"), ("pred_boxes", "logits")):
        if boxes in outputs:
            scores = expit(outputs[logits][0].astype(np.float32))
            extras = np.empty((len(scores), 0))
            if head.keypoints:
                scores, extras = head.keypoints.decode(outputs["keypoints"][0], scores, head.size)
            return Rows(outputs[boxes][0] * pixels, scores, extras)
    table = main_output(outputs)  # Ultralytics. Its later versions choose the class.
    if table.shape[1] == 6 and (head.names not in (0, 2) or are_whole(table[:, 5])):
        return Rows(table[:, :4] * pixels, table[:, 4], table[:, 6:], table[:, 5])
    return Rows(table[:, :4] * pixels, *_split(table, 4, 0))


def are_whole(values: Array) -> bool:
    return bool(np.all(values == np.rint(values)))


LAYOUTS: dict[LayoutName, Layout] = {
    "yolox": Layout(_on_grid, "bgr-255", "corner"),
    "yolox-decoded": Layout(_with_objectness, "bgr-255", "corner"),
    "yolov5": Layout(_of_yolov5, "rgb-1", "middle"),
    "yolov8": Layout(_in_columns, "rgb-1", "middle"),
    "end-to-end": Layout(_end_to_end, "rgb-1", "middle", needs_nms=False),
    "rt-detr": Layout(_of_queries, "rgb-1", "stretch", needs_nms=False),
    "rf-detr": Layout(_of_queries, "imagenet", "stretch", needs_nms=False),
}
