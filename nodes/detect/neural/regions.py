"""Packs regions of interest onto a detector's input, several to one input where they fit."""

import math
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
GAP = 8
# Letterbox bars that are brighter than this on average have become part of the picture.
_BLACK = 32


def are_within(boxes: Array, limits: Array) -> Array:
    return np.asarray(
        ((boxes[:, :2] >= limits[..., :2]) & (boxes[:, 2:] <= limits[..., 2:])).all(1)
    )


@dataclass(frozen=True)
class View:
    """The pixels of a region, or of the whole picture."""

    pixels: Array
    corner: tuple[int, int]
    is_cut: tuple[bool, bool, bool, bool]
    """Whether the picture continues beyond the view's left, top, right and bottom edge."""
    cropped_from: tuple[int, int] | None = None
    """The size of the view that this is a crop of."""

    @property
    def size(self) -> tuple[int, int]:
        return self.pixels.shape[1], self.pixels.shape[0]

    @property
    def full_size(self) -> tuple[int, int]:
        return self.cropped_from or self.size

    def crop(self, left: int, top: int, right: int, bottom: int) -> "View":
        (x, y), (width, height), cut = self.corner, self.size, self.is_cut
        before = cut[0] or left > 0, cut[1] or top > 0
        after = cut[2] or right < width, cut[3] or bottom < height
        pixels = self.pixels[top:bottom, left:right]
        return View(pixels, (x + left, y + top), before + after, self.full_size)

    def factor_for(self, size: tuple[int, int]) -> float:
        """Return the scale at which the view just fits an input of this size."""
        return min(size[0] / self.size[0], size[1] / self.size[1])

    @property
    def limits(self) -> tuple[float, ...]:
        """The box beyond which an object may be truncated. It is open at the picture's edges."""
        across, down = (_MARGIN * side for side in self.full_size)
        inner = across, down, self.size[0] - across, self.size[1] - down
        open_sides = -math.inf, -math.inf, math.inf, math.inf
        return tuple(
            a if cut else b for a, b, cut in zip(inner, open_sides, self.is_cut, strict=True)
        )

    def whole(self, boxes: Array) -> Array:
        """Say which boxes, in the view's pixels, are not truncated by an edge of the crop."""
        return are_within(boxes, np.array(self.limits))


@dataclass(frozen=True)
class Placed:
    """A view, scaled and laid on an input."""

    view: View
    corner: tuple[int, int]
    size: tuple[int, int]

    @property
    def factors(self) -> tuple[float, float]:
        """The view's pixels to one of the input, across and down."""
        return self.view.size[0] / self.size[0], self.view.size[1] / self.size[1]

    def paint(self, canvas: Array, *, in_one_step: bool = False) -> None:
        (left, top), (width, height) = self.corner, self.size
        resize = cv2.resize if in_one_step else resized_pixels
        canvas[top : top + height, left : left + width] = resize(self.view.pixels, self.size)

    def holds(self, boxes: Array) -> Array:
        """Say which boxes on the input have their centre on this view."""
        centres = geometry.centres(boxes) - self.corner
        inside = (centres >= -GAP / 2) & (centres < np.add(self.size, GAP / 2))
        return np.asarray(inside.all(axis=1))

    def to_view(self, boxes: Array) -> Array:
        return np.asarray((boxes - self.corner * 2) * (self.factors * 2))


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


def extent(places: list[Placed]) -> tuple[int, int]:
    """Return the width and height that the views take up on their input."""
    width, height = (max(p.corner[i] + p.size[i] for p in places) for i in (0, 1))
    return width, height


def packed(views: Iterable[View], size: tuple[int, int]) -> list[list[Placed]]:
    """Pack the views onto inputs of this size by first fit, each scaled as large as fits one."""
    inputs: list[list[Placed]] = []
    for view in views:
        factor = view.factor_for(size)
        width, height = (max(round(side * factor), 1) for side in view.size)
        for placed in inputs:
            right, bottom = (side + GAP for side in extent(placed))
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
        left += width + GAP
    return places
