"""Geometry of N x 4 arrays of boxes: x1, y1, x2, y2, where x2 - x1 is the width."""

import numpy as np

from .arrays import Array, Floats
from .raster import Mask

__all__ = [
    "areas",
    "centres",
    "clip",
    "from_cxcywh",
    "from_xywh",
    "intersections",
    "iou",
    "mask_coverage",
    "scaled",
    "sizes",
    "to_cxcywh",
    "to_xywh",
]


def sizes(boxes: Array) -> Array:
    """N x 2 widths and heights."""
    return boxes[:, 2:] - boxes[:, :2]


def centres(boxes: Array) -> Floats:
    """N x 2 centre points."""
    return np.asarray((boxes[:, :2] + boxes[:, 2:]) / 2)


def areas(boxes: Array) -> Array:
    """Width times height."""
    size = sizes(boxes)
    return size[:, 0] * size[:, 1]


def to_xywh(boxes: Array) -> Array:
    """Left, top, width, height."""
    return np.concatenate((boxes[:, :2], sizes(boxes)), axis=1)


def from_xywh(rows: Array) -> Array:
    """Boxes from left, top, width, height."""
    return np.concatenate((rows[:, :2], rows[:, :2] + rows[:, 2:]), axis=1)


def to_cxcywh(boxes: Array) -> Floats:
    """Centre x, centre y, width, height."""
    return np.concatenate((centres(boxes), sizes(boxes)), axis=1)


def from_cxcywh(rows: Array) -> Floats:
    """Boxes from centre x, centre y, width, height."""
    half = rows[:, 2:] / 2
    return np.concatenate((rows[:, :2] - half, rows[:, :2] + half), axis=1)


def scaled(boxes: Array, factor: float | tuple[float, float]) -> Floats:
    """Scale boxes about their centres, by one factor or by one each for width and height."""
    return from_cxcywh(np.concatenate((centres(boxes), sizes(boxes) * factor), axis=1))


def clip(boxes: Array, size: tuple[int, int]) -> Array:
    """Clip boxes to a frame of this width and height."""
    return np.minimum(np.maximum(boxes, 0), (*size, *size))


def intersections(first: Array, second: Array) -> Array:
    """The N x M areas that each box of `first` shares with each box of `second`."""
    low = np.maximum(first[:, None, :2], second[:, :2])
    shared = np.maximum(np.minimum(first[:, None, 2:], second[:, 2:]) - low, 0)
    return np.asarray(shared[..., 0] * shared[..., 1])


def iou(first: Array, second: Array) -> Floats:
    """The N x M matrix of intersection over union (IoU). It is 0 between boxes without area."""
    shared = intersections(first, second)
    union = areas(first)[:, None] + areas(second) - shared
    return np.asarray(np.divide(shared, union, out=np.zeros(union.shape), where=union > 0))


def mask_coverage(mask: Mask, boxes: Array) -> Floats:
    """The fraction of each box's pixels that are set in the mask, of those inside the frame."""
    parts = [mask.pixels[window] for window in mask.windows(boxes)]
    return np.array([np.count_nonzero(part) / max(part.size, 1) for part in parts], float)
