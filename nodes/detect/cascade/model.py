"""A cascade as plain arrays, with a row for each split of each tree."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from visiongraph.toolkit import Array

RECTANGLES = 3
"""The most rectangles in a feature. An unused one has the weight 0."""
MOST_PIXELS = 2**31 // 255**2
"""The sum of a window's squared pixels must fit 31 bits."""


@dataclass(frozen=True, eq=False)
class HaarCascade:
    """A window passes a stage if the values of that stage's trees add up to its threshold."""

    size: tuple[int, int]
    """The window's width and height."""
    rectangles: Array
    """Splits x 3 x (x, y, width, height). A tilted one hangs from its top corner, at 45 degrees."""
    weights: Array
    """Splits x 3. A feature is the weighted sum of its rectangles, over the window's contrast."""
    tilted: Array
    thresholds: Array
    """A feature below its threshold takes the first branch."""
    leaves: Array
    """Splits x 2: the value of each branch, or 0 where it leads to another split."""
    children: Array
    """Splits x 2: that split's place in its tree, or 0 for a leaf."""
    places: Array
    """Each split's place in its tree. A tree's rows count down to 0, its root."""
    stage_ends: Array
    """For each stage, the row after its last."""
    stage_thresholds: Array
    object_share: tuple[float, float] = (1.0, 1.0)
    """The width and height of the object in the middle of the window, as shares of it."""

    @cached_property
    def largest_tree(self) -> int:
        return int(self.places.max()) + 1

    def check(self) -> None:
        """Raise ValueError unless all features lie in the window. The scan checks no index."""
        width, height = self.size
        if min(width, height) < 3 or width * height > MOST_PIXELS:
            raise ValueError(f"its window is {width}x{height}, not 3x3 to {MOST_PIXELS:,} pixels")
        columns, rows = corners(self.rectangles, self.tilted)
        if min(columns.min(), rows.min()) < 0 or columns.max() > width or rows.max() > height:
            raise ValueError("a feature reaches outside the window")

    def mirrored(self) -> "HaarCascade":
        """The cascade for the mirror image, so that both can read the same integral images."""
        x, y, width, height = np.moveaxis(self.rectangles, 2, 0)
        upright = np.stack([self.size[0] - x - width, y, width, height], 2)
        tilted = np.stack([self.size[0] + 1 - x, y, height, width], 2)
        return replace(self, rectangles=np.where(self.tilted[:, None, None], tilted, upright))


def corners(rectangles: Array, tilted: Array) -> tuple[Array, Array]:
    """Return the columns and rows of each rectangle's corners. Its sum is a - b - c + d."""
    x, y, w, h = np.moveaxis(rectangles, 2, 0)
    columns = np.stack([x, x - h, x + w, x + w - h], 2), np.stack([x, x + w, x, x + w], 2)
    rows = np.stack([y, y + h, y + w, y + w + h], 2), np.stack([y, y, y + h, y + h], 2)
    return np.where(tilted[:, None, None], *columns), np.where(tilted[:, None, None], *rows)
