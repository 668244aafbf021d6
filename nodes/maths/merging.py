"""One set of detections from two looks at the same picture."""

import numpy as np

from visiongraph import Detections, geometry

from .assignment import assign
from .overlap import suppress

PAIR_OVERLAP = 0.3


def merged(
    first: Detections, more: Detections, pair_overlap: float, max_overlap: float
) -> Detections:
    """See `detect.merge`."""
    both = Detections.concatenate([first, more])
    if len(first) and len(more):
        overlap = geometry.iou(first.boxes, more.boxes) * (first.classes[:, None] == more.classes)
        matches = assign(1 - overlap, 1 - pair_overlap, greedy=True)
        pairs = np.column_stack([matches.tracks, matches.detections + len(first)])
        surer, other = np.take_along_axis(pairs, np.argsort(-both.scores[pairs], stable=True), 1).T
        weights = np.maximum(both.scores[pairs], 1e-6)[..., None] ** 2
        boxes = both.boxes.copy()
        boxes[surer] = (weights * both.boxes[pairs]).sum(axis=1) / weights.sum(axis=1)
        both = both.with_unchecked(boxes=boxes)[np.delete(np.arange(len(both)), other)]
    return both[suppress(both.boxes, both.scores, both.classes, max_overlap)]
