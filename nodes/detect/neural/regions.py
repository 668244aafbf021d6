"""Packs regions of interest onto a detector's input, several to one input where they fit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from visiongraph import Detections, Frame, Image, geometry
from visiongraph.toolkit import Array, inside_bars

from ...maths.pictures.resizing import resized_pixels

# A box that comes this near to a region's edge, as a share of the region, may go on beyond it.
_MARGIN = 0.01
# Pixels between two views on one input, so that no object seems to reach from one into the other.
_GAP = 8
# Letterbox bars that are brighter than this on average have become part of the picture.
_BLACK = 32


@dataclass(frozen=True)
class View:
    """The pixels of a region, or of the whole picture."""

    pixels: Array
    corner: tuple[int, int]
    is_cut: tuple[bool, bool, bool, bool]
    """Whether the picture continues beyond the view's left, top, right and bottom edge."""

    @property
    def size(self) -> tuple[int, int]:
        return self.pixels.shape[1], self.pixels.shape[0]

    def whole(self, boxes: Array) -> Array:
        """Say which boxes, in the view's pixels, are not truncated by an edge of the crop."""
        size = np.array(self.size)
        near = np.hstack([boxes[:, :2] < _MARGIN * size, boxes[:, 2:] > (1 - _MARGIN) * size])
        return np.asarray(~(near & self.is_cut).any(axis=1))


@dataclass(frozen=True)
class Placed:
    """A view, scaled and laid on an input."""

    view: View
    corner: tuple[int, int]
    size: tuple[int, int]

    def paint(self, canvas: Array, *, in_one_step: bool = False) -> None:
        (left, top), (width, height) = self.corner, self.size
        resize = cv2.resize if in_one_step else resized_pixels
        canvas[top : top + height, left : left + width] = resize(self.view.pixels, self.size)

    def holds(self, boxes: Array) -> Array:
        """Say which boxes on the input have their centre on this view."""
        centres = geometry.centres(boxes) - self.corner
        inside = (centres >= -_GAP / 2) & (centres < np.add(self.size, _GAP / 2))
        return np.asarray(inside.all(axis=1))

    def to_view(self, boxes: Array) -> Array:
        factors = np.tile(np.divide(self.view.size, self.size), 2)
        return np.asarray((boxes - self.corner * 2) * factors)


def whole_view(image: Image, frame: Frame | None) -> View:
    """View the whole picture, without its letterbox bars while those are black."""
    pixels, (rows, columns) = image.to("bgr").pixels, inside_bars(image, frame)
    bars = pixels[: rows.start : 8, ::8], pixels[::8, : columns.start : 8]
    if any(bar.size and bar.mean() > _BLACK for bar in bars):
        return View(pixels, (0, 0), (False,) * 4)
    return View(pixels[rows, columns], (columns.start, rows.start), (False,) * 4)


def views_of(image: Image, regions: Detections, frame: Frame | None) -> Iterator[View]:
    pixels, (down, across) = image.to("bgr").pixels, inside_bars(image, frame)
    for rows, columns in image.windows(regions.boxes):
        if rows.start < rows.stop and columns.start < columns.stop:
            before = columns.start > across.start, rows.start > down.start
            after = columns.stop < across.stop, rows.stop < down.stop
            yield View(pixels[rows, columns], (columns.start, rows.start), before + after)


def packed(views: Iterable[View], size: tuple[int, int]) -> list[list[Placed]]:
    """Pack the views onto inputs of this size by first fit, each scaled as large as fits one."""
    inputs: list[list[Placed]] = []
    for view in views:
        factor = min(size[0] / view.size[0], size[1] / view.size[1])
        width, height = (max(round(side * factor), 1) for side in view.size)
        for placed in inputs:
            right, bottom = (max(p.corner[i] + p.size[i] for p in placed) + _GAP for i in (0, 1))
            if bottom + height <= size[1] or right + width <= size[0]:
                corner = (0, bottom) if bottom + height <= size[1] else (right, 0)
                placed.append(Placed(view, corner, (width, height)))
                break
        else:
            inputs.append([Placed(view, (0, 0), (width, height))])
    return inputs


def in_a_row(views: Iterable[View], factor: float) -> list[Placed]:
    """Place the views side by side at one scale, for a model that takes an input of any size."""
    places, left = [], 0
    for view in views:
        width, height = (max(round(side * factor), 1) for side in view.size)
        places.append(Placed(view, (left, 0), (width, height)))
        left += width + _GAP
    return places
