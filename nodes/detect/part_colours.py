"""The appearance of each detected person, part by part."""

from pathlib import Path
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Image, Node, Param

from ..figure.body import PARTS, part_boxes, visible_parts
from ..figure.qualities import NEEDS_COLOUR
from ..models.part_masks import read_silhouettes


class PartColours(Node):
    """Give each detection of a person a colour histogram for each visible part of the body.

    A pixel counts as much as it is likely to be the person, by the mean of the learned masks.
    Any other object gets the colours of the same places in its box.
    """

    stateless = True

    bins: int = Param(
        8,
        ge=2,
        le=32,
        doc="The number of bins for each colour channel. More bins tell closer shades apart.",
    )
    masks: Path | None = Param(
        None, doc="Masks from `visiongraph train part-masks`, in place of the built-in ones."
    )

    def start(self) -> None:
        self._silhouettes = read_silhouettes(self.masks)

    def process(
        self, detections: Detections, image: Annotated[Image, NEEDS_COLOUR]
    ) -> Annotated[Detections, Columns("part_colours", internal=True)]:
        rows, parts = np.nonzero(visible_parts(detections))
        boxes = part_boxes(detections.boxes)[rows, parts]
        colours = np.zeros((len(detections), len(PARTS), self.bins**3), np.float32)
        colours[rows, parts] = self._silhouettes.colours(image, boxes, parts, self.bins)
        return detections.with_unchecked(part_colours=colours)
