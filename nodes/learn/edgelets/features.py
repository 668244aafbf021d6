"""Edgelets for the trainer: lines, arcs and symmetric pairs (Wu and Nevatia 2007, 4.1)."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from visiongraph.toolkit import Array, kernel

from ...detect.edgelets.edges import REACH, empty_planes, fill_planes, load_edges
from ...detect.edgelets.evaluate import Evaluator
from ...models import edgelets as model
from ...models.edgelets import LONGEST, ORIENTATIONS, Tree, bin_factors
from ..boosting.crops import Window
from ..boosting.loop import Booster
from ..boosting.mining import Scan
from ..boosting.samples import Layer

_SHORTEST = 4
_TURNS = 0, 1 / 8, 1 / 4, 1 / 2
"""The shares of a full circle that a line and the three arcs turn through."""
_PAIR_SHARE = 0.4
# A pair's axis lies within so many pixels of the window's, since a side view is not symmetric.
_AXIS_SLACK = 3


@cache
def shapes() -> Array:
    """Return shapes x 12 x (orientation, x, y), each touching the top and left. -1 is unused."""
    found = set()
    for turn, degrees, length in product(_TURNS, range(0, 360, 15), range(3, 18)):
        along = np.linspace(-0.5, 0.5, 20 * length)
        headings = np.radians(degrees) + 2 * np.pi * turn * along
        steps = np.column_stack([np.cos(headings), np.sin(headings)]) * length / len(along)
        curve = steps.cumsum(axis=0)
        # A point for each pixel's worth of travel along whichever axis is the faster.
        travelled = np.floor(abs(steps).max(axis=1).cumsum() + 0.5)
        taken = np.unique(travelled, return_index=True)[1][1:]
        pixels = np.rint(curve[taken] - curve[taken[0]] + 1e-6).astype(int)
        normals = np.rint(headings[taken] / np.pi * ORIENTATIONS + 3 + 1e-6) % ORIENTATIONS
        places = map(tuple, (pixels - pixels.min(axis=0)).tolist())
        points = dict(zip(places, normals.astype(int).tolist(), strict=True))
        if _SHORTEST <= len(points) <= LONGEST and abs(np.diff(pixels, axis=0)).max() == 1:
            found.add(tuple(sorted((normal, *place) for place, normal in points.items())))
    padded = [[*shape, *[(-1, -1, -1)] * (LONGEST - len(shape))] for shape in sorted(found)]
    return np.array(padded, np.int8)


@kernel("const uint8[:, ::1]", "const int64[:, ::1]", "const int16[::1]")
def _bins(cells: Array, rows: Array, factors: Array) -> Array:
    bins = np.empty((len(rows), cells.shape[1]), np.uint8)
    total = np.empty(cells.shape[1], np.uint16)
    for n in range(len(rows)):
        total[:] = 0
        for row in rows[n]:
            if row >= 0:
                added = cells[row]
                for k in range(len(total)):
                    total[k] += added[k]
        out, factor = bins[n], np.uint16(factors[n])
        for k in range(len(total)):
            out[k] = np.uint16(total[k] * factor) >> 8
    return bins


class Edgelets:
    views, nested = len(model.VIEWS), True

    def __init__(self, part: int) -> None:
        load_edges()
        _bins.load()
        top, bottom = model.ROWS[part]
        size, head = (model.WIDTH, bottom - top), (model.HEIGHT - model.BODY_HEIGHT) / 2 - top
        self.window = Window(size, model.BODY_HEIGHT, head, REACH, model.OVERHANG)
        self.booster = Booster(model.BINS, model.UNIT)

    def cells(self, crops: Array) -> Array:
        count, height, width = crops.shape
        cells = np.empty((height - 2 * REACH, ORIENTATIONS, width - 2 * REACH, count), np.uint8)
        for first in range(0, count, 256):
            # Side by side, the crops make one picture, and their margins keep them apart.
            picture = np.hstack(list(crops[first : first + 256]))
            planes = empty_planes(*picture.shape[::-1])
            fill_planes(picture, planes)
            inner = planes[REACH : height - REACH, ..., : picture.shape[1] // 2]
            by_crop = inner.reshape(*inner.shape[:3], -1, width // 2)[..., REACH // 2 : -REACH // 2]
            for parity in range(2):
                cells[:, :, parity::2, first : first + 256] = by_crop[:, :, parity].swapaxes(2, 3)
        return cells.reshape(-1, count)

    def draw(self, cells: Array, count: int, rng: np.random.Generator) -> Array:
        width = self.window.size[0]
        single = shapes()[rng.integers(len(shapes()), size=count)]
        used = single[..., :1] >= 0
        single[..., 1:] += rng.integers(self.window.size - single[..., 1:].max(axis=1))[:, None]
        axes = width - 1 + rng.integers(-_AXIS_SLACK, _AXIS_SLACK + 1, (count, 1))
        mirror = np.dstack([-single[..., 0] % ORIENTATIONS, axes - single[..., 1], single[..., 2]])
        fits = (((mirror[..., 1:2] >= 0) & (mirror[..., 1:2] < width)) | ~used).all(axis=(1, 2))
        paired = fits & (rng.random(count) < _PAIR_SHARE)
        both = np.where(used, single, -1), np.where(used & paired[:, None, None], mirror, -1)
        return np.stack(both, axis=1).astype(np.int8)

    def bins(self, features: Array, cells: Array) -> Array:
        plane, x, y = np.moveaxis(features.reshape(len(features), -1, 3).astype(np.int64), 2, 0)
        rows = np.where(plane >= 0, (y * ORIENTATIONS + plane) * self.window.size[0] + x, -1)
        return np.asarray(_bins(cells, rows, bin_factors(features)))

    def scan(self, layers: Sequence[Layer]) -> Scan:
        evaluator = Evaluator(tree_of(layers))

        def windows(pixels: Array) -> Array:
            size = pixels.shape[::-1]
            # One shape for many pictures spares working out the points' offsets again.
            planes = empty_planes(-(-size[0] // 1024) * 1024, size[1])
            fill_planes(pixels, planes)
            counts = np.subtract(size, self.window.size) // 2 + 1
            return evaluator.windows(planes, np.ones(counts[::-1], bool))

        return windows


def tree_of(layers: Sequence[Layer]) -> Tree:
    views = len(model.VIEWS)
    no_points, no_tables = np.empty((0, 2, LONGEST, 3)), np.empty((0, views, model.BINS))
    return Tree(
        np.concatenate([no_points, *(layer.features for layer in layers)]).astype(np.int8),
        np.concatenate([no_tables, *(layer.tables for layer in layers)]).astype(np.int8),
        np.cumsum([len(layer.features) for layer in layers], dtype=np.int32),
        np.array([layer.view for layer in layers], np.int32),
        np.array([layer.thresholds for layer in layers], np.int16).reshape(-1, views),
    )
