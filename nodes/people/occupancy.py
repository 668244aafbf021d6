"""Occlusion reasoning among people (Wu and Nevatia 2007, section 5).

A person is an ellipse, and the one whose feet are lower in the picture is in front. The occupancy
map is sampled at a grid of points in each ellipse.
"""

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from .body import SPANS

_GRID = np.mgrid[-6 / 7 : 1 : 2 / 7, -0.95:1:0.1].reshape(2, -1).T
_POINTS = _GRID[(_GRID**2).sum(axis=1) <= 1]
_IN_PART = (SPANS[:, 0] <= (_POINTS[:, 1:] + 1) / 2) & (SPANS[:, 1] > (_POINTS[:, 1:] + 1) / 2)
_SHARES = _IN_PART / _IN_PART.sum(axis=0)


class Occupancy:
    def __init__(self, bodies: Array, size: tuple[int, int] | None = None) -> None:
        """With the picture's size, what lies outside it is hidden too."""
        centres, radii = geometry.centres(bodies), geometry.sizes(bodies).clip(1e-9) / 2
        points = centres[:, None] + radii[:, None] * _POINTS
        self.order = np.argsort(-bodies[:, 3], kind="stable")
        """The bodies' rows, from the front to the back."""
        depths = np.argsort(self.order)
        touching = geometry.intersections(bodies, bodies) > 0
        self._front, self._back = np.nonzero(touching & (depths[:, None] < depths))
        offsets = (points[self._back] - centres[self._front, None]) / radii[self._front, None]
        self._covers = (offsets**2).sum(axis=2) <= 1
        self._outside = np.zeros(points.shape[:2], bool)
        if size is not None:
            self._outside = ((points < 0) | (points >= size)).any(axis=2)

    def visibility(self, present: Array | None = None) -> Array:
        """Return bodies x parts: the share that none of the `present` bodies occludes."""
        hidden = self._outside.copy()
        pairs = range(len(self._front)) if present is None else np.flatnonzero(present[self._front])
        for pair in pairs:
            hidden[self._back[pair]] |= self._covers[pair]
        return np.asarray(~hidden @ _SHARES)
