"""Boxes that end at the picture's edge."""

from visiongraph import Frame, Node, Tracks, geometry


class Clip(Node):
    """Clip each box to the picture, and drop those that lie wholly outside it."""

    stateless = True

    def process(self, tracks: Tracks, frame: Frame) -> Tracks:
        if frame.size is None:
            return tracks
        inside = tracks.with_unchecked(boxes=geometry.clip(tracks.boxes, frame.size))
        return inside[(geometry.areas(inside.boxes) > 0).nonzero()[0]]
