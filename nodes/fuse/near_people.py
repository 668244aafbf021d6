"""People who are too near for any detector of bodies."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Frame, Node, Param, Status, Tracks, geometry

from ..declarations.qualities import NEEDS_FACES, NEEDS_PEOPLE, NEW_ROWS, PEOPLE
from ..maths.overlap import picture_box
from ..people.body import ASPECT, HEAD_SHOULDERS, PARTS, part_boxes

# The height of the hair above a face, in face heights.
_HAIR = 0.25
_EXPLAINED = 0.7


class NearPeople(Node):
    """Add a person for each tracked face whose body would reach out of the picture's bottom.

    The box is that of the whole body, so end the graph with `refine.clip`. A face that lies in the
    head of a confident detection adds nothing.
    """

    stateless = True

    stature: float = Param(
        7.0, gt=1, le=20, doc="The height of a person, as a multiple of the height of their face."
    )
    min_score: float = Param(
        0.5, doc="The least score of a detection that explains a face. Raise it to add more people."
    )
    score: float = Param(
        0.9, doc="The score of an added person. Raise it to make a track manager trust it more."
    )

    def process(
        self,
        detections: Annotated[Detections, NEEDS_PEOPLE],
        faces: Annotated[Tracks, NEEDS_FACES],
        frame: Frame,
    ) -> Annotated[Detections, NEW_ROWS, PEOPLE]:
        found = faces.boxes[faces.seen & (faces.status == Status.CONFIRMED)]
        if not len(found) or not detections.looked or frame.size is None:
            return detections
        x, y, _, size = geometry.to_cxcywh(found).T
        top, height = y - (0.5 + _HAIR) * size, self.stature * size
        half = ASPECT * height / 2 / frame.pixel_aspect
        bodies = np.column_stack([x - half, top, x + half, top + height])
        heads = part_boxes(detections.boxes[detections.scores >= self.min_score])[:, HEAD_SHOULDERS]
        shared = geometry.intersections(found, heads).max(axis=1, initial=0)
        new = (bodies[:, 3] > picture_box(frame)[3]) & (shared < _EXPLAINED * geometry.areas(found))
        if not new.any():
            return detections
        added = Detections(bodies[new], self.score)
        if "part_visibility" in detections:
            seen = np.tile(np.arange(len(PARTS)) == HEAD_SHOULDERS, (len(added), 1))
            added = added.with_columns(combined=True, parts_found=seen, part_visibility=1.0 * seen)
        return Detections.concatenate([detections, added])
