"""Connected components as detections."""

import cv2

from visiongraph import Detections, Mask, Node, Param, geometry


class Blobs(Node):
    """Put a box around each connected region of a mask. Its score is the share of it that is set."""

    stateless = True

    min_area: float = Param(
        100, ge=0, doc="Fewest pixels of the mask in a blob. Higher drops noise, and far people."
    )

    def process(self, mask: Mask) -> Detections:
        _, _, stats, _ = cv2.connectedComponentsWithStats(mask.uint8, connectivity=8)
        blobs = stats[1:][stats[1:, cv2.CC_STAT_AREA] >= self.min_area]
        boxes = geometry.from_xywh(blobs[:, :4])
        return Detections(mask.to_input(boxes), blobs[:, cv2.CC_STAT_AREA] / geometry.areas(boxes))
