"""Scans a picture with several cascades, on one pyramid and one set of integral images."""

from collections.abc import Sequence

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from ...maths.pictures.pyramid import Level, pyramid
from ..search import Search, keep_covered
from .evaluate import accept, tables
from .integrals import Layout, integrate, inverse_norms, window_norms
from .model import HaarCascade

_EVERYWHERE = Search()
# From this factor on, the stride is one pixel of the pyramid level. Below it, it is two.
_FINE_FROM = 2
# All narrower pictures share one memory layout, so that crops of any size share its tables.
_LEAST_ROOM = 512


class Scanner:
    """A sliding-window search. By default it accepts what OpenCV's `CascadeClassifier` does."""

    def __init__(
        self,
        cascades: Sequence[HaarCascade],
        scale_step: float = 1.1,
        min_contrast: float = 10.0,
        skip: bool = True,
    ) -> None:
        """With `skip`, the window after one that fails the first stage is not tried."""
        for step in (integrate, inverse_norms, accept, keep_covered):
            step.load()
        self._cascades, self._scale_step = cascades, scale_step
        self._min_contrast, self._skip = min_contrast, skip
        self._tilted = any(cascade.tilted.any() for cascade in cascades)
        self._sizes = sorted({cascade.size for cascade in cascades})
        self._tables: dict[int, tuple[Layout, list[tuple[Array, Array]]]] = {}

    def windows(self, grey: Array, search: Search = _EVERYWHERE) -> list[Array]:
        """For each cascade, the boxes that it accepts."""
        height, width = grey.shape
        room = max(width, _LEAST_ROOM)
        cells = np.empty(Layout.of(room, self._tilted, 1).cells(height), np.int32)
        found: list[list[Array]] = [[np.empty((0, 4))] for _ in self._cascades]
        smallest = min(w for w, _ in self._sizes), min(h for _, h in self._sizes)
        for level in pyramid(grey, self._scale_step, smallest):
            step = 1 if level.factor >= _FINE_FROM else 2
            grids = {size: search.windows(level, size, step) for size in self._sizes}
            if all(grid is None for grid in grids.values()):
                continue
            layout = Layout.of(room, self._tilted, step)
            integrate(level.pixels, cells, *layout)
            norms = {
                size: window_norms(cells, layout, size, grid, self._min_contrast)
                for size, grid in grids.items()
                if grid is not None
            }
            all_rows = self._tables_for(layout)
            for cascade, rows, boxes in zip(self._cascades, all_rows, found, strict=True):
                if (grid := grids[cascade.size]) is None:
                    continue
                windows = cells, step * layout.row, norms[cascade.size], grid.shape
                stages = cascade.stage_ends, cascade.stage_thresholds, cascade.largest_tree
                if len(places := accept(*windows, *rows, *stages, self._skip)):
                    boxes.append(_boxes(level, step * places, cascade.size))
        return [geometry.clip(np.concatenate(boxes), (width, height)) for boxes in found]

    def _tables_for(self, layout: Layout) -> list[tuple[Array, Array]]:
        """Each cascade's rows of indices and of numbers, kept until the layout changes."""
        known = self._tables.get(layout.step)
        if known is None or known[0] != layout:
            known = self._tables[layout.step] = layout, [tables(c, layout) for c in self._cascades]
        return known[1]


def _boxes(level: Level, places: Array, size: tuple[int, int]) -> Array:
    rows = np.empty((len(places), 4), np.float32)
    rows[:, :2], rows[:, 2:] = places, size
    return geometry.from_xywh(np.rint(rows * level.factor))
