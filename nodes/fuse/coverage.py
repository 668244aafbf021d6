"""Evidence fusion (Karlsson et al. 2008, Eq. 3)."""

from typing import Annotated

from visiongraph import Detections, Mask, Node, Param, geometry

from ..figure.qualities import NEW_ROWS


class Coverage(Node):
    """Keep the detections that a mask, such as of skin or of motion, covers well enough."""

    stateless = True

    min_coverage: float = Param(
        0.1,
        ge=0,
        lt=1,
        doc="A detection is kept only if the mask covers more than this share of its box.",
    )

    def process(self, detections: Detections, mask: Mask) -> Annotated[Detections, NEW_ROWS]:
        return detections[geometry.mask_coverage(mask, detections.boxes) > self.min_coverage]
