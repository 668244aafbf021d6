"""Bounding boxes of several boxes, for uses in which nothing may be left out."""

import numpy as np

from visiongraph import Detections, geometry
from visiongraph.toolkit import Array


def hull(boxes: Array) -> Array:
    """Return the smallest box that contains all the boxes."""
    return np.concatenate([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])


def absorbed(found: Detections, min_overlap: float) -> Detections:
    """Merge by greedy NMS in which each kept box grows to contain the boxes that it suppresses."""
    found = found[np.argsort(-found.scores, kind="stable")]
    close = geometry.iou(found.boxes, found.boxes) >= min_overlap
    np.fill_diagonal(close, True)
    boxes, free, kept = found.boxes.copy(), np.ones(len(found), bool), []
    for row in range(len(found)):
        if free[row]:
            boxes[row] = hull(found.boxes[close[row] & free])
            free &= ~close[row]
            kept.append(row)
    return found.with_unchecked(boxes=boxes)[kept]
