"""Fits a detector's boxes to another convention."""

from visiongraph import Node, Param, Tracks, geometry


class Scale(Node):
    """Widen or narrow every box about its centre."""

    stateless = True

    width: float = Param(1.0, gt=0, le=100, doc="The factor by which the width is multiplied.")
    height: float = Param(1.0, gt=0, le=100, doc="The factor by which the height is multiplied.")

    def process(self, tracks: Tracks) -> Tracks:
        return tracks.with_unchecked(boxes=geometry.scaled(tracks.boxes, (self.width, self.height)))
