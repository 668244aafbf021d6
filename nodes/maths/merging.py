"""Three ways to leave one box for each object: drop the duplicates, average or enclose them."""

import numpy as np

from visiongraph import Detections, geometry
from visiongraph.toolkit import Array

from .assignment import assign
from .overlap import suppress

PAIR_OVERLAP = 0.3


def nms(found: Detections, max_overlap: float, groups: Array | None = None) -> Detections:
    """Non-maximum suppression within each group, by default each class. The best comes first."""
    groups = found.classes if groups is None else groups
    return found[suppress(found.boxes, found.scores, groups, max_overlap)]


def merged(
    first: Detections, more: Detections, pair_overlap: float, max_overlap: float
) -> Detections:
    """Match two sets greedily by IoU, average each pair by its squared scores, and apply NMS."""
    both = Detections.concatenate([first, more])
    if len(first) and len(more):
        overlap = geometry.iou(first.boxes, more.boxes) * (first.classes[:, None] == more.classes)
        matches = assign(1 - overlap, 1 - pair_overlap, greedy=True)
        pairs = np.column_stack([matches.tracks, matches.detections + len(first)])
        best, other = np.take_along_axis(pairs, np.argsort(-both.scores[pairs], stable=True), 1).T
        weights = np.maximum(both.scores[pairs], 1e-6)[..., None] ** 2
        boxes = both.boxes.copy()
        boxes[best] = (weights * both.boxes[pairs]).sum(axis=1) / weights.sum(axis=1)
        both = both.with_unchecked(boxes=boxes)[np.delete(np.arange(len(both)), other)]
    return nms(both, max_overlap)


def enclosed(found: Detections, min_overlap: float) -> Detections:
    """Apply NMS from this IoU upwards, and grow each kept box around those that it suppressed."""
    kept = nms(found, np.nextafter(min_overlap, 0))
    close = geometry.iou(kept.boxes, found.boxes) >= min_overlap
    rows, members = np.nonzero(close & (close.cumsum(axis=0) == 1))
    boxes = kept.boxes.copy()
    np.minimum.at(boxes[:, :2], rows, found.boxes[members, :2])
    np.maximum.at(boxes[:, 2:], rows, found.boxes[members, 2:])
    return kept.with_unchecked(boxes=boxes)
