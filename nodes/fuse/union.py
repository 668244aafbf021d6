"""The union of the boxes of several detectors and a tracker."""

from typing import Annotated

from visiongraph import Detections, Node, Param, Status, Tracks

from ..declarations.qualities import NEW_ROWS
from ..maths.merging import enclosed


class Union(Node):
    """Take the union of the boxes of several detectors and a tracker, losing none of their area.

    It works as NMS does, but a kept box grows to enclose its duplicates. A track counts while it is
    confirmed or matched to a detection. With only `tracks`, it turns them into detections, as for
    a detector's `regions`.
    """

    stateless = True

    min_overlap: float = Param(
        0.3, gt=0, le=1, doc="The least IoU of two boxes on one object. Raise it to join fewer."
    )

    def process(
        self, *detections: Detections | None, tracks: Tracks | None = None
    ) -> Annotated[Detections, NEW_ROWS]:
        parts = [Detections(found.boxes, found.scores) for found in detections if found]
        if tracks is not None:
            tracks = tracks[tracks.seen | (tracks.status == Status.CONFIRMED)]
            parts.append(Detections(tracks.boxes, tracks.confidence))
        return enclosed(Detections.concatenate(parts), self.min_overlap)
