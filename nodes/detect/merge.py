"""One set of detections from several looks at the same picture."""

from typing import Annotated

from visiongraph import Detections, Node, Param

from ..figure.qualities import NEW_ROWS
from ..maths.assignment import load_assignment
from ..maths.merging import PAIR_OVERLAP, merged
from ..maths.overlap import suppress


class Merge(Node):
    """Put several detectors' boxes together, so that an object that two of them found has one box.

    That box is the mean of the two, weighted by their squared scores, and it has the surer one's
    score and other columns. Two neighbours that one detector told apart stay apart. Each further
    detector in the list is merged with the result of those before it.
    """

    stateless = True

    pair_overlap: float = Param(
        PAIR_OVERLAP,
        ge=0,
        le=1,
        doc="The least overlap at which two detectors' boxes count as one object. Raising it "
        "leaves more doubles.",
    )
    max_overlap: float = Param(
        0.5,
        ge=0,
        le=1,
        doc="If two boxes overlap by more than this, only one is kept. Raise it for crowds.",
    )
    max_class_overlap: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="Like `max_overlap`, for boxes of different classes. Lower it to keep one box where "
        "a van is called both a car and a truck.",
    )

    def start(self) -> None:
        load_assignment()

    def process(self, *detections: Detections) -> Annotated[Detections, NEW_ROWS]:
        both = detections[0] if detections else Detections.empty()
        for more in detections[1:] or [Detections.empty()]:
            both = merged(both, more, self.pair_overlap, self.max_overlap)
        if self.max_class_overlap == 1:
            return both
        return both[suppress(both.boxes, both.scores, 0 * both.classes, self.max_class_overlap)]
