"""Fits a detector's boxes to another convention."""

from visiongraph import Node, Param, Tracks, geometry

from ..maths.attachments import ANCHOR


class Scale(Node):
    """Widen or narrow every box about its centre. Keypoints, contours and masks stay put."""

    stateless = True

    width: float = Param(1.0, gt=0, le=100, doc="The factor by which the width is multiplied.")
    height: float = Param(1.0, gt=0, le=100, doc="The factor by which the height is multiplied.")

    def process(self, tracks: Tracks) -> Tracks:
        # Without its anchor, a later node would take the new size for growth of the object.
        names, factors = {"boxes", ANCHOR} & tracks.columns.keys(), (self.width, self.height)
        return tracks.with_unchecked(**{n: geometry.scaled(tracks[n], factors) for n in names})
