"""Colour histograms of boxes."""

from typing import Annotated

from visiongraph import Columns, Detections, Image, Node, Param

from ..histogram import colour_histograms, histograms_of


class Histograms(Node):
    """Give each detection the colour histogram of its box."""

    stateless = True

    bins: int = Param(8, ge=2, le=32, doc="Along each colour. Higher tells closer shades apart.")

    def start(self) -> None:
        histograms_of.load()

    def process(
        self, detections: Detections, image: Image
    ) -> Annotated[Detections, Columns("histogram", internal=True)]:
        return detections.with_columns(
            histogram=colour_histograms(image, detections.boxes, self.bins)
        )
