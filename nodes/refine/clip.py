"""Boxes that end at the picture's edge."""

from visiongraph import Frame, Node, Tracks, geometry


class Clip(Node):
    """Cut each box to the part of it that is in the picture, and drop those that have none."""

    stateless = True

    def process(self, tracks: Tracks, frame: Frame) -> Tracks:
        if frame.size is None:
            return tracks
        inside = tracks.with_unchecked(boxes=geometry.clip(tracks.boxes, frame.size))
        return inside[(geometry.areas(inside.boxes) > 0).nonzero()[0]]
