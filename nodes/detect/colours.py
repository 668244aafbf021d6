"""Colour histograms of detections, as appearance features."""

from pathlib import Path
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Image, Node, Param

from ..declarations.qualities import NEEDS_COLOUR
from ..maths.pictures.colour_histograms import colour_histograms, histograms_of
from ..models.part_masks import read_silhouettes
from ..people.body import PARTS, part_boxes, visible_parts


class _ColourFeatures(Node):
    stateless = True

    bins: int = Param(
        8, ge=2, le=32, doc="The number of bins per colour channel. More tell closer shades apart."
    )


class Histograms(_ColourFeatures):
    """Give each detection the colour histogram of its box, as an appearance feature."""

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


class PartColours(_ColourFeatures):
    """Give each detected person a colour histogram for each body part that is not occluded.

    A pixel is weighted by the mean of the learned masks, which is the probability that it shows
    the person. Any other object gets the colours of the same places in its box.
    """

    masks: Path | None = Param(
        None, doc="Masks from `visiongraph train part-masks`, in place of the built-in ones."
    )

    def start(self) -> None:
        self._silhouettes = read_silhouettes(self.masks)

    def process(
        self, detections: Detections, image: Annotated[Image, NEEDS_COLOUR]
    ) -> Annotated[Detections, Columns("part_colours", internal=True)]:
        colours = np.zeros((len(detections), len(PARTS), self.bins**3), np.float32)
        if len(detections):
            rows, parts = np.nonzero(visible_parts(detections))
            boxes = part_boxes(detections.boxes)[rows, parts]
            colours[rows, parts] = self._silhouettes.colours(image, boxes, parts, self.bins)
        return detections.with_unchecked(part_colours=colours)
