"""The cost of a pair, from how much its boxes overlap."""

import numpy as np

from visiongraph import Costs, Detections, Node, Param, Tracks, geometry


class Overlap(Node):
    """Cost each pair at one minus the intersection over union of its boxes."""

    stateless = True

    min_overlap: float = Param(
        0.15, gt=0, le=1, doc="Pairs that overlap less are forbidden. Higher breaks tracks sooner."
    )

    def process(self, tracks: Tracks, detections: Detections) -> Costs:
        overlap = geometry.iou(tracks.boxes, detections.boxes)
        return Costs(np.where(overlap >= self.min_overlap, 1 - overlap, np.inf))
