"""Maps the boxes of tiled inference back to the input."""

from typing import Annotated

from visiongraph import Detections, Node

from ..declarations.qualities import NEW_ROWS, UNTILED
from ..maths.merging import nms
from ..maths.pictures.tile_layout import Layout
from .params import max_overlap_param


class Untile(Node):
    """Map detections on the mosaic of `image.tiles` back to the input, and add any `more`.

    NMS then removes the duplicates, since several tiles may show the same object.
    """

    stateless = True

    max_overlap: float = max_overlap_param(0.4)

    def process(
        self, detections: Detections, layout: Layout, more: Detections | None = None
    ) -> Annotated[Detections, UNTILED, NEW_ROWS]:
        if len(detections) and len(layout.sources):
            boxes, whole = layout.to_input(detections.boxes)
            found = detections.with_unchecked(boxes=boxes)[whole]
        else:
            found = detections[:0]
        found = Detections.concatenate([found, more]) if more else found
        return nms(found, self.max_overlap, found.columns.get("part"))
