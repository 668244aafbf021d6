"""From boxes on tiles back to the input."""

from typing import Annotated

from visiongraph import Detections, Node, Param

from ..figure.qualities import NEW_ROWS, UNTILED
from ..maths.overlap import suppress
from ..maths.pictures.tile_layout import Layout


class Untile(Node):
    """Bring detections on the picture of `image.tiles` back to the input, and add any `more`.

    Of boxes that overlap, only the surest stays, since tiles may show the same object.
    """

    stateless = True

    max_overlap: float = Param(
        0.4,
        ge=0,
        le=1,
        doc="If two boxes overlap by more than this, only one is kept. Raising it leaves more "
        "doubles.",
    )

    def process(
        self, detections: Detections, layout: Layout, more: Detections | None = None
    ) -> Annotated[Detections, UNTILED, NEW_ROWS]:
        if len(detections) and len(layout.sources):
            boxes, whole = layout.to_input(detections.boxes)
            found = detections.with_unchecked(boxes=boxes)[whole]
        else:
            found = detections[:0]
        found = Detections.concatenate([found, more]) if more else found
        kinds = found.columns.get("part", found.classes)
        return found[suppress(found.boxes, found.scores, kinds, self.max_overlap)]
