"""One set of detections from two looks at the same picture."""

import numpy as np

from visiongraph import Detections, Node, Param, geometry

from ..maths.assignment import assign, load_assignment
from ..maths.overlap import suppress


class Merge(Node):
    """Put two detectors' boxes together, so that an object that both found has one box.

    That box is the mean of the two, weighted by their squared scores, and it has the surer one's
    score and other columns. Two neighbours that one detector told apart stay apart.
    """

    stateless = True

    pair_overlap: float = Param(
        0.3, ge=0, le=1, doc="Least overlap of two views of one object. Higher leaves more doubles."
    )
    max_overlap: float = Param(
        0.5, ge=0, le=1, doc="Most overlap of two boxes that stay. Higher keeps more in a crowd."
    )

    def start(self) -> None:
        load_assignment()

    def process(self, detections: Detections, more: Detections) -> Detections:
        alike = detections.classes[:, None] == more.classes
        overlap = geometry.iou(detections.boxes, more.boxes) * alike
        matches = assign(1 - overlap, 1 - self.pair_overlap, greedy=True)
        both = Detections.concatenate([detections, more])
        pairs = np.column_stack([matches.tracks, matches.detections + len(detections)])
        surer, other = np.take_along_axis(pairs, np.argsort(-both.scores[pairs], stable=True), 1).T
        weights = np.maximum(both.scores[pairs], 1e-6)[..., None] ** 2
        boxes = both.boxes.copy()
        boxes[surer] = (weights * both.boxes[pairs]).sum(axis=1) / weights.sum(axis=1)
        merged = both.with_unchecked(boxes=boxes)[np.delete(np.arange(len(both)), other)]
        return merged[suppress(merged.boxes, merged.scores, merged.classes, self.max_overlap)]
