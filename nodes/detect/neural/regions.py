"""Runs a detector on parts of a picture."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from visiongraph import Detections, Image
from visiongraph.toolkit import Array

# A box that comes this near to a region's edge, as a share of the region, may go on beyond it.
_MARGIN = 0.01


@dataclass(frozen=True)
class View:
    """The pixels of a region, or of the whole picture."""

    pixels: Array
    corner: tuple[int, int]
    is_cut: tuple[bool, bool, bool, bool]
    """At its left, top, right and bottom: whether the picture goes on there."""

    def whole(self, boxes: Array) -> Array:
        """Which boxes, in the view's own pixels, stay clear of the edges at which it was cut."""
        size = np.array(self.pixels.shape[1::-1])
        near = np.hstack([boxes[:, :2] < _MARGIN * size, boxes[:, 2:] > (1 - _MARGIN) * size])
        return np.asarray(~(near & self.is_cut).any(axis=1))


def views_of(image: Image, regions: Detections | None) -> Iterator[View]:
    pixels, (width, height) = image.to("bgr").pixels, image.size
    windows = [np.s_[0:height, 0:width]] if regions is None else image.windows(regions.boxes)
    for rows, columns in windows:
        if rows.start < rows.stop and columns.start < columns.stop:
            is_cut = columns.start > 0, rows.start > 0, columns.stop < width, rows.stop < height
            yield View(pixels[rows, columns], (columns.start, rows.start), is_cut)
