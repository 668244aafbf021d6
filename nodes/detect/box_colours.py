"""Colour histograms of boxes."""

from typing import Annotated

from visiongraph import Columns, Detections, Image, Node, Param

from ..maths.pictures.colour_histograms import colour_histograms, histograms_of


class Histograms(Node):
    """Give each detection the colour histogram of its box."""

    stateless = True

    bins: int = Param(
        8,
        ge=2,
        le=32,
        doc="The number of bins for each colour channel. More bins tell closer shades apart.",
    )
    below: float = Param(
        0.0,
        ge=0,
        le=100,
        doc="How far the region reaches below the box, in box heights. Raise it to include the "
        "clothes under a face.",
    )

    def start(self) -> None:
        histograms_of.load()

    def process(
        self, detections: Detections, image: Image
    ) -> Annotated[Detections, Columns("histogram", internal=True)]:
        boxes = detections.boxes.copy()
        boxes[:, 3] += self.below * (boxes[:, 3] - boxes[:, 1])
        return detections.with_columns(histogram=colour_histograms(image, boxes, self.bins))
