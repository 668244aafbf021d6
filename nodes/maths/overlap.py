"""Overlap among boxes and with the picture, and non-maximum suppression (NMS)."""

import numpy as np

from visiongraph import Frame, geometry
from visiongraph.toolkit import Array, helper

# NMS measures this many overlaps at once. More would be wasted on boxes that are suppressed.
_PAIRS = 4096


@helper
def overlap_of(a: Array, b: Array, buffer: float) -> tuple[float, float]:
    """Return the IoU and the intersection over `a`, with each side of both moved out by `buffer`.

    The buffer is a share of the box's size. This is the counterpart of `geometry.iou` for kernels.
    """
    aw, ah, bw, bh = a[2] - a[0], a[3] - a[1], b[2] - b[0], b[3] - b[1]
    left = max(a[0] - buffer * aw, b[0] - buffer * bw)
    across = min(a[2] + buffer * aw, b[2] + buffer * bw) - left
    if across <= 0:
        return 0.0, 0.0
    down = min(a[3] + buffer * ah, b[3] + buffer * bh) - max(a[1] - buffer * ah, b[1] - buffer * bh)
    if down <= 0:
        return 0.0, 0.0
    shared = across * down / (1 + 2 * buffer) ** 2
    return shared / (aw * ah + bw * bh - shared), shared / (aw * ah)


@helper
def share_inside(box: Array, view: Array) -> float:
    """Return the share of the box's area inside the view, whose sides may be infinite."""
    across = max(min(box[2], view[2]) - max(box[0], view[0]), 0)
    down = max(min(box[3], view[3]) - max(box[1], view[1]), 0)
    return float(across * down / max((box[2] - box[0]) * (box[3] - box[1]), 1e-12))


def suppressed_by_containment(boxes: Array, ranks: Array, share: float) -> Array:
    """Return which boxes are suppressed by NMS on the intersection over the smaller box."""
    areas, order = geometry.areas(boxes), np.argsort(-ranks, kind="stable")
    same = geometry.intersections(boxes, boxes) > share * np.minimum.outer(areas, areas)
    double = np.zeros(len(boxes), bool)
    for place, row in enumerate(order):
        double[row] = (same[row] & ~double)[order[:place]].any()
    return double


def picture_box(frame: Frame) -> Array:
    """Return the box between the letterbox bars. It is infinite if the size is unknown."""
    if frame.size is None:
        return np.array([-np.inf, -np.inf, np.inf, np.inf])
    return np.array([*frame.bars, *np.subtract(frame.size, frame.bars)], float)


def has_left(boxes: Array, frame: Frame) -> Array:
    """Return which boxes are at least half outside the picture."""
    if frame.size is None:
        return np.zeros(len(boxes), bool)
    inside = geometry.intersections(boxes, picture_box(frame)[None])[:, 0]
    return np.asarray(inside <= geometry.areas(boxes) / 2)


def suppress(boxes: Array, scores: Array, classes: Array, max_overlap: float) -> Array:
    """Return the rows that greedy NMS by IoU keeps within each class, best first."""
    waiting = np.argsort(-scores, kind="stable")
    kept = []
    while len(waiting):
        count = max(_PAIRS // len(waiting), 1)
        leaders, gone = waiting[:count], np.zeros(len(waiting), bool)
        overlapping = ~(geometry.iou(boxes[leaders], boxes[waiting]) <= max_overlap)
        rivals = overlapping & (classes[leaders, None] == classes[waiting])
        for place, row in enumerate(leaders):
            if not gone[place]:
                kept.append(row)
                gone |= rivals[place]
        waiting = waiting[count:][~gone[count:]]
    return np.array(kept, int)
