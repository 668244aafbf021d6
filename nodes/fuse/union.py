"""All that any detector or tracker has found."""

from typing import Annotated

from visiongraph import Detections, Node, Param, Status, Tracks

from ..figure.qualities import NEW_ROWS
from ..maths.hulls import absorbed


class Union(Node):
    """Put together the boxes of several detectors and a tracker, and lose none of their area.

    Boxes on one object become the box around them, with the highest score. A track counts while it
    is reported or seen, also if it is never confirmed. With only `tracks`, it makes detections of
    them, as for a detector's `regions`.
    """

    stateless = True

    min_overlap: float = Param(
        0.3,
        gt=0,
        le=1,
        doc="The least overlap at which two boxes count as one object. Raising it leaves more "
        "doubles.",
    )

    def process(
        self, *detections: Detections | None, tracks: Tracks | None = None
    ) -> Annotated[Detections, NEW_ROWS]:
        parts = [Detections(found.boxes, found.scores) for found in detections if found]
        if tracks is not None:
            tracks = tracks[tracks.seen | (tracks.status == Status.CONFIRMED)]
            parts.append(Detections(tracks.boxes, tracks.confidence))
        return absorbed(Detections.concatenate(parts), self.min_overlap)
