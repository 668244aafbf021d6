"""Costs from the overlap of boxes."""

import numpy as np

from visiongraph import Costs, Detections, Node, Param, Tracks
from visiongraph.toolkit import Array, freeze, kernel

from ..maths.overlap import overlap_of


@kernel("const float64[:, ::1]", "const float64[:, ::1]", *["float64"] * 3, "float64[:, ::1]")
def overlap_costs(
    tracks: Array, found: Array, buffer: float, min_iou: float, power: float, costs: Array
) -> None:
    for i in range(len(tracks)):
        for j in range(len(found)):
            overlap = overlap_of(tracks[i], found[j], buffer)[0]
            costs[i, j] = 1 - overlap if overlap >= min_iou else np.inf
            if power > 0 and overlap > 0 and overlap >= min_iou:
                ours, theirs = tracks[i, 3] - tracks[i, 1], found[j, 3] - found[j, 1]
                costs[i, j] = 1 - overlap * (min(ours, theirs) / max(ours, theirs)) ** power


class Overlap(Node):
    """Build the IoU cost matrix: 1 minus the intersection over union of a track and a detection.

    With a `buffer`, it is the buffered IoU of Yang et al. 2023 (C-BIoU).
    """

    stateless = True

    min_overlap: float = Param(
        0.15, ge=0, le=1, doc="The IoU threshold: a pair that overlaps less cannot match."
    )
    buffer: float = Param(
        0.0,
        ge=0,
        le=100,
        doc="The share of its size by which each box is first padded. Raise it for fast objects.",
    )
    height: float = Param(
        0.0,
        ge=0,
        le=100,
        doc="The IoU is multiplied by the ratio of the two heights, raised to this power. "
        "Raise it to keep near and far objects apart.",
    )

    def start(self) -> None:
        overlap_costs.load()

    def process(self, tracks: Tracks, detections: Detections) -> Costs:
        costs = np.empty((len(tracks), len(detections)))
        overlap_costs(
            tracks.boxes, detections.boxes, self.buffer, self.min_overlap, self.height, costs
        )
        return Costs(freeze(costs))
