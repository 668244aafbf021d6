"""The places that a detector need search, when the rest of the picture has not changed."""

import cv2
import numpy as np

from visiongraph import Detections, Image, Mask, Node, Tracks, geometry


class WhereToLook(Node):
    """List what moved and what is known to be there, as the `focus` of a detector.

    The boxes are those of the blobs in `mask`, the `tracks`, and `hints` such as the weak
    detections of the last detector run. Without a mask, there is one box on the whole picture.
    """

    stateless = True

    def process(
        self,
        image: Image,
        mask: Mask | None = None,
        tracks: Tracks | None = None,
        hints: Detections | None = None,
    ) -> Detections:
        if mask is None:
            return Detections(image.to_input(np.array([[0, 0, *image.size]])))
        blobs = cv2.connectedComponentsWithStats(mask.uint8)[2][1:, :4]
        moved = mask.to_input(geometry.from_xywh(blobs.astype(float)))
        return Detections(np.vstack([moved, *(own.boxes for own in (tracks, hints) if own)]))
