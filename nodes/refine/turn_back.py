"""Brings the tracks of a turned picture back to the input."""

from visiongraph import Node, Tracks

from ..maths.pictures.turning import Turn


class TurnBack(Node):
    """Move boxes that were tracked on the picture of `detect.upright` to their place in the input.

    Keypoints, contours, masks and a tracker's state are not moved. Without `tracks`, it gives none.
    """

    stateless = True

    def process(self, tracks: Tracks | None = None, turn: Turn | None = None) -> Tracks:
        if tracks is None or turn is None:
            return Tracks.empty() if tracks is None else tracks
        return tracks.with_unchecked(boxes=turn.to_input(tracks.boxes))
