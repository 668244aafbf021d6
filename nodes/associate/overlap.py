"""The cost of a pair, from how much its boxes overlap."""

import numpy as np

from visiongraph import Costs, Detections, Node, Param, Tracks
from visiongraph.toolkit import Array, freeze, kernel

from ..maths.overlap import overlap_of


@kernel("const float64[:, ::1]", "const float64[:, ::1]", *["float64"] * 3, "float64[:, ::1]")
def overlap_costs(
    tracks: Array, found: Array, buffer: float, least: float, power: float, costs: Array
) -> None:
    for i in range(len(tracks)):
        for j in range(len(found)):
            overlap = overlap_of(tracks[i], found[j], buffer)[0]
            costs[i, j] = 1 - overlap if overlap >= least else np.inf
            if power > 0 and overlap > 0 and overlap >= least:
                ours, theirs = tracks[i, 3] - tracks[i, 1], found[j, 3] - found[j, 1]
                costs[i, j] = 1 - overlap * (min(ours, theirs) / max(ours, theirs)) ** power


class Overlap(Node):
    """Price each track and detection at 1 minus the overlap (IoU) of their boxes.

    With a `buffer`, it is the buffered overlap of Yang et al. 2023 (C-BIoU).
    """

    stateless = True

    min_overlap: float = Param(
        0.15,
        ge=0,
        le=1,
        doc="A pair that overlaps less than this cannot match. Raising it breaks tracks sooner.",
    )
    buffer: float = Param(
        0.0,
        ge=0,
        le=100,
        doc="The share of a box's size that is added on each side before the overlap is "
        "measured. Raise it for fast objects.",
    )

    height: float = Param(
        0.0,
        ge=0,
        le=100,
        doc="The overlap is multiplied by the ratio of the two heights, raised to this power. "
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
