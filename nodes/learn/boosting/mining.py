"""Hard negative mining: finds the windows without a person that the layers so far let pass.

There are far too many to keep, so each is drawn with a chance in proportion to its weight in
boosting, exp(score). One that was unlikely to be drawn then stands for all those that were not.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from visiongraph.toolkit import Array

from ...maths.pictures.pyramid import pyramid
from ..training import seeded_map
from .crops import Window, empty_picture, pieces_picture
from .people import Pictures

Scan = Callable[[Array], Array]
"""A function from a grey picture to rows of x, y, view and score, for windows two pixels apart."""

_SCALE_STEP = 1.25
_PIECES_EVERY = 3
# In a crowd, windows on a piece of a person are far more common than these pictures make them.
_PIECE_LOG_COUNT = 1.5
# No picture gives more than so many times its even share, in case it holds a person after all.
_MOST_SHARES = 6
_LEVEL, _X, _Y, _VIEW, _SCORE = range(5)


class Negatives(NamedTuple):
    crops: Array
    log_counts: Array
    """The logarithm of how many windows each crop stands for."""
    passed: float
    """The share of all windows that the layers so far let pass."""


class Miner(NamedTuple):
    pictures: Pictures
    window: Window
    views: int
    unit: int
    threads: Executor

    def false_alarms(
        self, scan: Scan, searched: int, wanted: int, rng: np.random.Generator
    ) -> list[Negatives]:
        """Mine up to `wanted` negatives for each view, from `searched` pictures."""
        quota = -(-_MOST_SHARES * wanted // searched)
        found = seeded_map(self.threads, partial(self._search, scan, quota), searched, rng)
        *columns, passed, tried = zip(*found, strict=True)
        crops, rows, priorities, bonuses = map(np.concatenate, columns)
        negatives = []
        for view, share in enumerate(np.sum(passed, axis=0) / max(sum(tried), 1)):
            ranked = np.flatnonzero(rows[:, _VIEW] == view)
            ranked = ranked[np.argsort(-priorities[ranked], kind="stable")]
            # Priority sampling: a window that scores under the first priority left out weighs more.
            bar = priorities[ranked[wanted]] if len(ranked) > wanted else -np.inf
            kept = ranked[:wanted]
            log_counts = np.maximum(bar - rows[kept, _SCORE], bonuses[kept]) / self.unit
            negatives.append(Negatives(crops[kept], log_counts, float(share)))
        return negatives

    def _search(
        self, scan: Scan, quota: int, number: int, rng: np.random.Generator
    ) -> tuple[Array, Array, Array, Array, Array, int]:
        """Return a picture's best crops, rows, priorities, bonuses, windows passed and tried."""
        window = self.window
        pieces = number % _PIECES_EVERY == _PIECES_EVERY - 1
        if pieces:
            levels = [pieces_picture(self.pictures, window, rng)]
        else:
            pixels = empty_picture(self.pictures, window, rng)
            border = window.overhang + window.margin
            found = pyramid(pixels, _SCALE_STEP, window.crop_size, smooth=True, border=border)
            levels = [level.pixels for level in found]
        rows, tried = _passing(scan, window, levels)
        bonus = pieces * _PIECE_LOG_COUNT * self.unit
        priorities = rows[:, _SCORE] + bonus + self.unit * rng.standard_exponential(len(rows))
        of_views = [np.flatnonzero(rows[:, _VIEW] == view) for view in range(self.views)]
        best = np.concatenate([_highest(some, priorities, quota) for some in of_views])
        width, height = window.crop_size
        crops = np.empty((len(best), height, width), np.uint8)
        for crop, (level, x, y) in zip(crops, rows[best, :_VIEW].tolist(), strict=True):
            crop[:] = levels[level][y - window.margin :, x - window.margin :][:height, :width]
        passed = np.array([len(some) for some in of_views])
        return crops, rows[best], priorities[best], np.full(len(best), bonus), passed, tried


def _highest(rows: Array, priorities: Array, count: int) -> Array:
    return rows[np.argpartition(-priorities[rows], count)[:count]] if len(rows) > count else rows


def _passing(scan: Scan, window: Window, levels: list[Array]) -> tuple[Array, int]:
    """Return the rows of the windows around which a whole crop fits, and how many were tried."""
    found, tried = [np.empty((0, 5), int)], 0
    for number, pixels in enumerate(levels):
        rows, room = scan(pixels), np.subtract(pixels.shape[::-1], window.crop_size)
        x, y = rows[:, 0] - window.margin, rows[:, 1] - window.margin
        rows = rows.compress((x >= 0) & (y >= 0) & (x <= room[0]) & (y <= room[1]), axis=0)
        found.append(np.column_stack([np.full(len(rows), number), rows]))
        tried += int(np.prod(room // 2 + 1))
    return np.concatenate(found), tried
