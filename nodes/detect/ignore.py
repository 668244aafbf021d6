"""Drops the detections in regions of the picture."""

from typing import Annotated

import cv2
import numpy as np

from visiongraph import Detections, Frame, geometry

from ..declarations.qualities import NEEDS_UNTILED, NEW_ROWS
from ..declarations.regions import Ignoring


class Ignore(Ignoring):
    """Drop the detections whose centres lie in given regions, such as a poster or a mirror."""

    def process(
        self, detections: Annotated[Detections, NEEDS_UNTILED], frame: Frame
    ) -> Annotated[Detections, NEW_ROWS]:
        outlines = [corners.astype(np.float32) for corners in self.outlines(frame)]
        inside = [
            any(cv2.pointPolygonTest(corners, centre, False) >= 0 for corners in outlines)
            for centre in geometry.centres(detections.boxes).tolist()
        ]
        return detections[[is_inside == self.outside for is_inside in inside]]
