"""Removes the fragments that lie around a larger detection."""

import math
from typing import Annotated

import numpy as np

from visiongraph import Detections, Node, Param, geometry

from ..declarations.qualities import NEW_ROWS


class DropFragments(Node):
    """Drop each box that lies mostly in or beside a much larger one, as a cut-off foot does."""

    stateless = True

    max_share: float = Param(
        0.4, ge=0, lt=1, doc="The largest area of a fragment, as a share of the larger box's area."
    )
    reach: float = Param(
        0.2, ge=0, le=10, doc="How far beside a box a fragment may lie, in heights of that box."
    )
    min_score: float = Param(
        -math.inf, doc="The least score that the larger box must have for a fragment to be dropped."
    )

    def process(self, detections: Detections) -> Annotated[Detections, NEW_ROWS]:
        boxes = detections.boxes
        areas = geometry.areas(boxes)
        around = boxes + self.reach * geometry.sizes(boxes)[:, 1:] * np.array([-1, -1, 1, 1])
        near = geometry.intersections(boxes, around) > areas[:, None] / 2
        smaller = areas[:, None] < self.max_share * areas
        fragments = (near & smaller & (detections.scores >= self.min_score)).any(axis=1)
        return detections[np.flatnonzero(~fragments)]
