"""The simplest tracker, which has no motion model."""

from typing import Annotated

from visiongraph import Detections, Matches, Node, Tracks

from ..declarations.qualities import NEEDS_UNSHARED, PLACED
from ..maths.scores import match_columns


class Follow(Node):
    """Put each matched track on its detection, and leave the others where they were."""

    stateless = True

    def process(
        self, tracks: Tracks, detections: Detections, matches: Annotated[Matches, NEEDS_UNSHARED]
    ) -> Annotated[Tracks, PLACED]:
        matched, boxes = match_columns(tracks, detections, matches), tracks.boxes.copy()
        boxes[matches.tracks] = detections.boxes[matches.detections]
        return tracks.with_unchecked(boxes=boxes, **matched)
