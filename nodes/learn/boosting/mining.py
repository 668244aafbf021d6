"""Finds hard negatives: the windows without a person that the layers so far let pass.

There are far too many to keep, so each is drawn with a chance in proportion to its weight in
boosting, exp(score). One that was unlikely to be drawn then stands for all those that were not.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from visiongraph.toolkit import Array

from ...maths.pictures.pyramid import pyramid
from .crops import Window, empty_picture, pieces_picture
from .people import Pictures

Scan = Callable[[Array], Array]
"""From a grey picture to rows of x, y, view and score, for windows two pixels apart."""

_SCALE_STEP = 1.25
_PIECES_EVERY = 3
# Where people are, such windows are far more common than these pictures make them.
_PIECE_LOG_COUNT = 1.5
# No picture gives more than so many times its even share, in case it holds a person after all.
_MOST_SHARES = 6
_LEVEL, _X, _Y, _VIEW, _SCORE = range(5)


class Negatives(NamedTuple):
    crops: Array
    log_counts: Array
    """Of how many windows each stands for."""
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
        """For each view, up to `wanted` from so many pictures."""
        quota = -(-_MOST_SHARES * wanted // searched)
        found = self.threads.map(
            lambda number, own: self._search(scan, number, quota, own),
            range(searched),
            rng.spawn(searched),
        )
        *columns, passed, tried = zip(*found, strict=True)
        crops, rows, priorities, bonuses = map(np.concatenate, columns)
        negatives = []
        for view, share in enumerate(np.sum(passed, axis=0) / max(sum(tried), 1)):
            own = np.flatnonzero(rows[:, _VIEW] == view)
            own = own[np.argsort(-priorities[own], kind="stable")]
            # Priority sampling: a window below the first priority left out was lucky to get in.
            bar = priorities[own[wanted]] if len(own) > wanted else -np.inf
            luck = np.maximum(bar - rows[own[:wanted], _SCORE], bonuses[own[:wanted]])
            negatives.append(Negatives(crops[own[:wanted]], luck / self.unit, float(share)))
        return negatives

    def _search(
        self, scan: Scan, number: int, quota: int, rng: np.random.Generator
    ) -> tuple[Array, Array, Array, Array, Array, int]:
        """A picture's best crops, their rows, priorities and bonuses; windows passed and tried."""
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
        best = np.concatenate(
            [
                own[np.argpartition(-priorities[own], quota)[:quota]] if len(own) > quota else own
                for own in of_views
            ]
        )
        width, height = window.crop_size
        crops = np.empty((len(best), height, width), np.uint8)
        for crop, (level, x, y) in zip(crops, rows[best, :_VIEW].tolist(), strict=True):
            crop[:] = levels[level][y - window.margin :, x - window.margin :][:height, :width]
        return (
            crops,
            rows[best],
            priorities[best],
            np.full(len(best), bonus),
            np.array(list(map(len, of_views))),
            tried,
        )


def _passing(scan: Scan, window: Window, levels: list[Array]) -> tuple[Array, int]:
    """The rows of the windows around which a whole crop fits, and how many were tried."""
    found, tried = [np.empty((0, 5), int)], 0
    for number, pixels in enumerate(levels):
        rows, room = scan(pixels), np.subtract(pixels.shape[::-1], window.crop_size)
        x, y = rows[:, 0] - window.margin, rows[:, 1] - window.margin
        rows = rows.compress((x >= 0) & (y >= 0) & (x <= room[0]) & (y <= room[1]), axis=0)
        found.append(np.column_stack([np.full(len(rows), number), rows]))
        tried += int(np.prod(room // 2 + 1))
    return np.concatenate(found), tried
