"""One set of detections from several detector runs on the same picture."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Node, Param

from ..declarations.qualities import NEW_ROWS
from ..maths.assignment import load_assignment
from ..maths.merging import PAIR_OVERLAP, merged, nms
from .params import max_overlap_param


class Merge(Node):
    """Merge the boxes of several detectors by weighted box fusion and NMS, one for each object.

    Two detectors' boxes are paired by IoU. A pair becomes its mean, weighted by the squared scores,
    with the score and other columns of the more confident box. Two neighbours that one detector
    told apart stay apart. Each further detector is merged with the result of those before it.
    """

    stateless = True

    pair_overlap: float = Param(
        PAIR_OVERLAP,
        ge=0,
        le=1,
        doc="The least IoU at which two detectors' boxes are paired. Raise it to pair fewer.",
    )
    max_overlap: float = max_overlap_param(0.5)
    max_class_overlap: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="The IoU threshold of class-agnostic NMS. Lower it to keep one box where a van is "
        "called both a car and a truck.",
    )

    def start(self) -> None:
        load_assignment(greedy=True)

    def process(self, *detections: Detections) -> Annotated[Detections, NEW_ROWS]:
        both = detections[0] if detections else Detections.empty()
        for more in detections[1:] or [Detections.empty()]:
            both = merged(both, more, self.pair_overlap, self.max_overlap)
        if self.max_class_overlap == 1:
            return both
        return nms(both, self.max_class_overlap, np.zeros(len(both)))
