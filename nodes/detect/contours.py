"""Connected components with the measures of their contours."""

import math
from typing import Annotated, Any

import cv2
import numpy as np

from visiongraph import Columns, Detections, Mask, Node, Param
from visiongraph.toolkit import Array

from ..declarations.qualities import OBJECTS
from .blobs import components

_MEASURES = "area", "perimeter", "length", "breadth", "angle", "circularity", "solidity", "holes"
_OUTLINE_SIDE = 128
# The staircase of a slanted edge strays from it by less than this many pixels.
_STAIRS = 1.0


def measures(region: Array, step: Array) -> dict[str, Any]:
    """Measure one connected region, whose pixels are `step` wide and high."""
    pixels = region.view(np.uint8)
    contours, family = cv2.findContours(pixels, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE)
    outer = contours[int(family[0, :, 3].argmin())]
    # A contour joins the centres of the outermost pixels, and so lies half a pixel inside the edge.
    rim = math.sqrt(step.prod())
    smooth = (cv2.approxPolyDP(outer, _STAIRS, closed=True) * step).astype(np.float32)
    perimeter = cv2.arcLength(smooth, closed=True) + math.pi * rim
    hull = cv2.convexHull(outer)
    points = (hull[:, 0] * step / rim).astype(np.float32)
    turn = math.radians(cv2.minAreaRect(points)[2])
    axes = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
    # Along a slanted side, some centres come much closer to the edge than that.
    is_upright = abs(axes).max() > 1 - 1e-6
    sides = np.ptp(points @ axes.T, axis=0) * rim + (abs(axes) @ step if is_upright else rim / 3)
    x, y = axes[sides.argmax()]
    count = np.count_nonzero(region)
    # Pick's theorem counts the pixels in the hull.
    on_hull = np.gcd(*(hull - np.roll(hull, 1, axis=0)).T).sum()
    convex = cv2.contourArea(hull) + on_hull / 2 + 1
    area = count * step.prod()
    found = {
        "area": area,
        "perimeter": perimeter,
        "length": sides.max(),
        "breadth": sides.min(),
        "angle": round(math.degrees(math.atan2(-y, x)), 2) % 180,
        "circularity": min(4 * math.pi * area / perimeter**2, 1),
        "solidity": count / convex,
    }
    return {name: float(f"{value:.7g}") for name, value in found.items()} | {
        "holes": len(contours) - 1
    }


class Contours(Node):
    """Find each connected object of a mask, and measure it.

    `area` leaves out the `holes`, and `perimeter` is that of the outer contour. `length` and
    `breadth` are the sides of the smallest turned rectangle around it, and `angle` is that of its
    length, anticlockwise from the x axis, from 0 to 180 degrees. `circularity` is 1 for a disc, and
    `solidity` is the share of its convex hull that it fills. `centre` is the centroid, and
    `cut_off` says that it touches the picture's edge. Sizes are in the input's pixels, however the
    mask was resized, unless `pixel_size` or `picture_width` gives them a real unit.
    """

    stateless = True

    min_area: float = Param(
        20, ge=0, doc="The fewest mask pixels in an object. Raising it drops specks."
    )
    pixel_size: float | None = Param(
        None, gt=0, lt=math.inf, doc="The real width of an input pixel, in any unit, such as mm."
    )
    picture_width: float | None = Param(
        None,
        gt=0,
        lt=math.inf,
        doc="The real width of all that the mask shows. Unlike `pixel_size`, it holds at any "
        "resolution, and suits the result of `image.warp`.",
    )
    outlines: bool = Param(
        False, doc="Add each object's `mask`, which the overlay draws and tables hold as polygons."
    )

    def check_params(self) -> None:
        if self.pixel_size and self.picture_width:
            raise ValueError("give either `pixel_size` or `picture_width`, and not both")

    def process(
        self, mask: Mask
    ) -> Annotated[
        Detections,
        Columns(*_MEASURES, "centre", "cut_off"),
        Columns("mask", if_set="outlines"),
        OBJECTS,
    ]:
        step = (self.pixel_size or 1) / np.array(mask.scale)
        if self.picture_width:
            step = np.full(2, self.picture_width / mask.size[0])
        rows = [
            self._row(mask, left, top, region) | measures(region, step)
            for left, top, region in components(mask.uint8, self.min_area)
            if np.count_nonzero(region) >= self.min_area
        ]
        if not rows:
            return Detections.empty()
        columns: dict[str, Any] = {name: [row[name] for row in rows] for name in rows[0]}
        return Detections(**columns)

    def _row(self, mask: Mask, left: int, top: int, region: Array) -> dict[str, Any]:
        box = np.array([left, top, left + region.shape[1], top + region.shape[0]])
        moments = cv2.moments(region.view(np.uint8))
        middle = np.array([moments["m10"], moments["m01"]]) / moments["m00"] + 0.5
        row = {
            "boxes": mask.to_input(box),
            "centre": ((box[:2] + middle) / mask.scale).round(3),
            "cut_off": bool((box == (0, 0, *mask.size)).any()),
        }
        if self.outlines:
            row["mask"] = cv2.resize(region * np.uint8(255), (_OUTLINE_SIDE, _OUTLINE_SIDE))
            row["mask_place"] = [*mask.to_input(box), *np.divide(mask.size, mask.scale)]
        return row
