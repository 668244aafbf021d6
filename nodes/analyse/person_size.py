"""The "human size" of Girondel et al. 2004, 2.2, learned from the scene."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Frame, InputError, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import NEEDS_PEOPLE
from ..people.body import ASPECT
from ..people.person_size import SizeByRow

_CELLS = 40
_FEWEST_PLACES = 5
_UPRIGHT = 0.2, 0.7
_MARGIN = 0.005
_REFIT_SECONDS = 0.5
# People differ in height by about this share. A box that is further off is weighted down.
_SPREAD = 0.1
# Shrinks the slope towards 0 until the feet have been seen over this share of a person's height.
_SLOPE_PRIOR = 0.1


def fit_heights(feet: Array, heights: Array) -> tuple[float, float]:
    """Return the height at row 0 and its slope, by iteratively reweighted least squares."""
    # Fragments may outnumber the people, but are small, so the median is weighted by area.
    sizes = heights**2 / (heights**2).sum()
    order = np.argsort(heights)
    usual = heights[order][np.searchsorted(np.cumsum(sizes[order]), 0.5)]
    fitted = np.full(len(heights), usual)
    for tolerance in np.geomspace(10 * _SPREAD, _SPREAD, 8):
        weights = heights / (1 + (np.log(heights / np.maximum(fitted, 1)) / tolerance) ** 2) ** 2
        weights /= weights.sum()
        row, height = weights @ feet, weights @ heights
        spread = weights @ (feet - row) ** 2 + (_SLOPE_PRIOR * usual) ** 2
        slope = max(weights @ ((feet - row) * (heights - height)) / spread, 0)
        fitted = height + slope * (feet - row)
    return float(height - slope * row), float(slope)


class PersonSize(Node):
    """Learn the scene's perspective: how large a person is at each row of the picture.

    The boxes must be mostly people. Only upright ones clear of the picture's sides count, and each
    place counts once, however long someone stands there. The result needs five such places.
    """

    height: float | tuple[float, float] | None = Param(
        None,
        doc="A person's height as a share of the picture's height. Two values are for feet at "
        "the top and at the bottom of the picture. If you give it, nothing is learned.",
    )

    def check_params(self) -> None:
        top, bottom = np.broadcast_to(1 if self.height is None else self.height, 2)
        if not (-10 <= top <= bottom <= 10 and bottom > 0):
            raise ValueError(
                "height must be a share of the picture, such as 0.3, or two rising ones, such as "
                f"[0.05, 0.4]; got {self.height}"
            )

    def start(self) -> None:
        self._places: dict[tuple[int, int], tuple[float, float, float]] = {}
        self._size: SizeByRow | None = None
        self._fitted_at = -np.inf

    def after_cut(self) -> None:
        self.start()

    def process(
        self, boxes: Annotated[Detections | Tracks, NEEDS_PEOPLE], frame: Frame
    ) -> SizeByRow | None:
        if frame.size is None:
            if self.height is not None:
                raise InputError("height is a share of the picture, whose size is not known here.")
            return None
        if self.height is not None:
            top, bottom = np.broadcast_to(self.height, 2).tolist()
            return SizeByRow(top * frame.size[1], bottom - top, ASPECT)
        seen = boxes.boxes[boxes.seen] if isinstance(boxes, Tracks) else boxes.boxes
        self._add_places(seen, frame.size)
        if len(self._places) >= _FEWEST_PLACES and frame.time >= self._fitted_at + _REFIT_SECONDS:
            feet, heights, aspects = np.array(list(self._places.values())).T
            self._size = SizeByRow(*fit_heights(feet, heights), float(np.median(aspects)))
            self._fitted_at = frame.time
        return self._size

    def _add_places(self, boxes: Array, size: tuple[int, int]) -> None:
        clear = (abs(boxes[:, ::2] / size[0] - 0.5) < 0.5 - _MARGIN).all(axis=1)
        for x, y, width, height in geometry.to_cxcywh(boxes[clear]).tolist():
            if _UPRIGHT[0] * height < width < _UPRIGHT[1] * height:
                feet = y + height / 2
                cell = int(_CELLS * x / size[0]), int(_CELLS * feet / size[1])
                self._places[cell] = feet, height, width / height
