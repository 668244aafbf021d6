"""Removes the scraps that lie around a larger detection."""

import math
from typing import Annotated

import numpy as np

from visiongraph import Detections, Node, Param, geometry

from ..figure.qualities import NEW_ROWS


class DropFragments(Node):
    """Drop each box that lies mostly in or beside a much larger one, as a cut-off foot does."""

    stateless = True

    max_share: float = Param(
        0.4,
        ge=0,
        lt=1,
        doc="A fragment's largest area, as a share of the other's. Higher drops more.",
    )
    reach: float = Param(
        0.2, ge=0, le=10, doc="How far beside a box to look, in its heights. Higher drops more."
    )
    min_score: float = Param(-math.inf, doc="Least score of the larger box. Higher drops fewer.")

    def process(self, detections: Detections) -> Annotated[Detections, NEW_ROWS]:
        boxes = detections.boxes
        areas = geometry.areas(boxes)
        around = boxes + self.reach * geometry.sizes(boxes)[:, 1:] * np.array([-1, -1, 1, 1])
        near = geometry.intersections(boxes, around) > areas[:, None] / 2
        fragments = (
            near & (areas[:, None] < self.max_share * areas) & (detections.scores >= self.min_score)
        ).any(axis=1)
        return detections[np.flatnonzero(~fragments)]
