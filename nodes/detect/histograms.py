"""Colour histograms of boxes."""

from typing import Annotated

import cv2
import numpy as np

from visiongraph import Columns, Detections, Image, Node, Param, geometry
from visiongraph.messages.arrays import Array


def colour_histograms(image: Image, boxes: Array, bins: int) -> Array:
    """For each box, the share of its pixels in each of bins^3 colours; zeros if it has none."""
    pixels = image.to("bgr").pixels
    cells = geometry.clip(np.rint(image.from_input(boxes)), image.size).astype(int)
    histograms = np.zeros((len(boxes), bins**3), np.float32)
    for histogram, (x1, y1, x2, y2) in zip(histograms, cells.tolist(), strict=True):
        if x2 > x1 and y2 > y1:
            counts = cv2.calcHist([pixels[y1:y2, x1:x2]], [0, 1, 2], None, [bins] * 3, [0, 256] * 3)
            histogram[:] = counts.ravel() / counts.sum()
    return histograms


class Histograms(Node):
    """Give each detection the colour histogram of its box."""

    stateless = True

    bins: int = Param(8, ge=2, le=32, doc="Along each colour. Higher tells closer shades apart.")

    def process(
        self, detections: Detections, image: Image
    ) -> Annotated[Detections, Columns("histogram", internal=True)]:
        return detections.with_columns(
            histogram=colour_histograms(image, detections.boxes, self.bins)
        )
