"""The simplest tracker: no filter at all."""

from typing import Annotated

from visiongraph import Detections, Matches, Node, Tracks

from ..figure.qualities import NEEDS_UNSHARED, PLACED


class Follow(Node):
    """Put each matched track on its detection, and leave the others where they were."""

    stateless = True

    def process(
        self, tracks: Tracks, detections: Detections, matches: Annotated[Matches, NEEDS_UNSHARED]
    ) -> Annotated[Tracks, PLACED]:
        taken = matches.by_track(len(tracks), len(detections))
        boxes, confidence = tracks.boxes.copy(), tracks.confidence.copy()
        boxes[matches.tracks] = detections.boxes[matches.detections]
        confidence[matches.tracks] = detections.scores[matches.detections]
        return tracks.with_unchecked(
            boxes=boxes, confidence=confidence, seen=taken >= 0, detection=taken
        )
