"""Infers a detector's layout from its metadata, then its outputs' shapes, then their values."""

from collections.abc import Callable, Mapping
from math import prod

import numpy as np

from visiongraph.toolkit import Array

from ...models.onnx.description import stored
from ...models.onnx.session import trial_picture
from .layouts import LayoutName, Outputs, are_whole, grid_shape, main_output, mask_planes
from .rf_detr import METADATA_KEY

_STRIDES = (8, 16, 32), (8, 16, 32, 64), (4, 8, 16, 32), (16, 32), (8, 16), (8, 16, 32, 64, 128)
_ANCHORS, _COCO_IDS = 3, 91
# The usual number of a DETR's queries, and of the rows that remain after NMS.
_USUAL_ROWS = 300
# Offsets in cells and logarithms of sizes stay far below this, and pixels do not.
_LARGEST_RAW = 12
# YOLOX-Nano's response to a faint picture is 0.01 of that to a strong one. Rebuilt to take
# normalised values, it is 0.8.
_RESPONSE_RATIO, _GREY, _FAINTER = 0.2, 114, 24


def strides_for(size: tuple[int, int], count: int) -> tuple[int, ...] | None:
    """Find the strides whose grids have `count` cells in all."""
    cells = {strides: sum(prod(grid_shape(size, s)) for s in strides) for strides in _STRIDES}
    return next((strides for strides in _STRIDES if cells[strides] == count), None)


def layout_of(
    metadata: Mapping[str, str], outputs: Outputs, size: tuple[int, int]
) -> LayoutName | None:
    """Infer the layout from the outputs for the trial picture, scaled to 0 to 1 to be safe."""
    if stated := _by_metadata(metadata, outputs, size):
        return stated
    if "logits" in outputs and np.median(outputs["logits"][..., -1]) > 0:
        return None  # The first DETR or YOLOS, whose last class is "nothing" and mostly wins.
    if by_names := _by_names(outputs):
        return by_names
    if [array.shape[1:] for array in outputs.values()] == [(7,)]:
        return "end-to-end"
    if not any(array.ndim == 3 for array in outputs.values()):
        return None
    table = main_output(outputs)
    if "task" in metadata:  # Ultralytics, which exports no layout with a row for each cell.
        return "yolov8" if _has_a_column_per_cell(table, size) else _by_values(table)
    if len(table) == _USUAL_ROWS:
        return _by_values(table) or _by_table(table, size)
    return _by_table(table, size) or _by_values(table)


def _by_metadata(
    metadata: Mapping[str, str], outputs: Outputs, size: tuple[int, int]
) -> LayoutName | None:
    if METADATA_KEY in metadata:
        return "rf-detr"
    head = metadata.get("head") or metadata.get("description", "").partition(" trained on")[0]
    if "rtdetr" in head.lower().replace("-", ""):
        return "rt-detr"
    arguments = stored(metadata, "args")
    has_nms = isinstance(arguments, dict) and arguments.get("nms")
    if not (has_nms or stored(metadata, "end2end") is True):
        return None
    # YOLO26 says so even when it was exported without that head. With it, a row is a box, a
    # score and a class, and then the keypoints or the weights of the masks.
    planes = mask_planes(outputs)
    extras = prod(stored(metadata, "kpt_shape") or [0]) if planes is None else len(planes)
    table = main_output(outputs)
    is_raw = table.shape[1] != 6 + extras and _has_a_column_per_cell(table, size)
    return "yolov8" if is_raw else "end-to-end"


def _has_a_column_per_cell(table: Array, size: tuple[int, int]) -> bool:
    return len(table) > 4 and strides_for(size, table.shape[1]) is not None


def _by_names(outputs: Outputs) -> LayoutName | None:
    if {"dets", "labels"} <= outputs.keys() and outputs["labels"].ndim == 3:
        return "rf-detr"
    if {"labels", "boxes", "scores"} <= outputs.keys():
        return "rt-detr"
    if {"logits", "pred_boxes"} <= outputs.keys():
        return "rf-detr" if outputs["logits"].shape[-1] == _COCO_IDS else "rt-detr"
    return "end-to-end" if {"num_dets", "det_boxes"} <= outputs.keys() else None


def _by_table(table: Array, size: tuple[int, int]) -> LayoutName | None:
    """Recognise the layouts that have a row or a column for each cell of a grid."""
    rows, columns = table.shape
    in_rows = any(rows % n == 0 and strides_for(size, rows // n) is not None for n in (1, _ANCHORS))
    if _has_a_column_per_cell(table, size) and not in_rows:
        return "yolov8"
    if columns > 5 and rows % _ANCHORS == 0 and strides_for(size, rows // _ANCHORS) is not None:
        return "yolov5"
    if columns <= 5 or strides_for(size, rows) is None:
        return None
    if abs(table[:, :4]).max() < _LARGEST_RAW:
        return "yolox"
    # YOLOv6 has no objectness, and writes 1 in its place.
    return "yolov5" if np.all(table[:, 4] == 1) else "yolox-decoded"


def _by_values(table: Array) -> LayoutName | None:
    rows, columns = table.shape
    if columns < 5 or not rows:
        return None
    if table[:, :4].any() and table[:, :4].min() >= 0 and table[:, :4].max() <= 1:
        return "rt-detr"
    if columns >= 6 and are_whole(table[:, 5]) and rows > columns:
        return "end-to-end"
    return "yolov8" if 4 < rows < columns else None


def wants_normalised(boxes_for: Callable[[Array], Array], size: tuple[int, int]) -> bool:
    """Whether a YOLOX expects values near 1, as ByteTrack's does. Its file does not say.

    `boxes_for` gives its boxes for a picture, normalised. A faint pattern is then a twentieth of
    a grey level to a model that expects values up to 255, which hardly responds.
    """
    strong = trial_picture(size)
    faint = np.rint(_GREY + (strong - float(_GREY)) / _FAINTER).astype(np.uint8)
    at_rest = boxes_for(np.full_like(strong, _GREY))
    little, much = (abs(boxes_for(picture) - at_rest).mean() for picture in (faint, strong))
    return bool(little > _RESPONSE_RATIO * much)
