"""Where the tiles of a picture came from."""

from dataclasses import dataclass

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array


@dataclass(frozen=True, eq=False)
class Layout:
    """Tiles of one size, side by side."""

    sources: Array
    """The box in the input that each tile shows."""
    size: tuple[int, int]

    def to_input(self, boxes: Array) -> tuple[Array, Array]:
        """Return the boxes in the input's pixels, and which of them lie within one tile."""
        width = self.size[0]
        tiles = (geometry.centres(boxes)[:, 0] // width).clip(0, len(self.sources) - 1).astype(int)
        local = boxes - width * tiles[:, None] * (1, 0, 1, 0)
        zooms = geometry.sizes(self.sources)[tiles] / self.size
        placed = np.tile(self.sources[tiles, :2], 2) + local * np.tile(zooms, 2)
        return placed, (local[:, 0] >= 0) & (local[:, 2] <= width)
