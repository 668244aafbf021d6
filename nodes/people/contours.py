"""Templates of a face's outline, and their instances (Bhandarkar and Luo 2009, 4.2 and 5.2.1)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from visiongraph import Columns, Tracks, geometry
from visiongraph.toolkit import Array

CONTROL_POINTS, SEGMENTS = 10, 16
X, Y, ROLL, HEIGHT, TEMPLATE, STRETCH = range(6)
"""The entries of an instance. Its roll is in radians, clockwise. Its stretch is a factor across."""
JointTracks = Annotated[Tracks, Columns("instances", internal=True)]
"""Each track has an instance for every particle; index k across all rows is one particle."""
_FINE = 400


def spline_basis(count: int) -> Array:
    """Return the points x control points basis of a closed, uniform cubic B-spline."""
    places = np.arange(count)[:, None] * CONTROL_POINTS / count - np.arange(CONTROL_POINTS)
    apart = abs((places + CONTROL_POINTS / 2) % CONTROL_POINTS - CONTROL_POINTS / 2)
    return np.asarray(((2 - apart).clip(0) ** 3 - 4 * (1 - apart).clip(0) ** 3) / 6)


def evenly_spaced(outline: Array, count: int) -> Array:
    """Return `count` points at even distances along a closed outline, from its first point."""
    closed = np.vstack([outline, outline[:1]])
    lengths = np.append(0, np.linalg.norm(np.diff(closed, axis=0), axis=1).cumsum())
    steps = np.arange(count) * lengths[-1] / count
    return np.column_stack([np.interp(steps, lengths, values) for values in closed.T])


@dataclass(frozen=True)
class Templates:
    """Outlines of faces. Each is 1 high, with the centre of its box at 0."""

    control_points: Array
    """Templates x control points x 2."""
    priors: Array
    transitions: Array
    """The probability of a change from the row's template to the column's."""

    @cached_property
    def _corners(self) -> Array:
        """The ends of each template's equally long segments, as complex numbers."""
        outlines = spline_basis(_FINE) @ self.control_points
        return np.array([evenly_spaced(outline, SEGMENTS) @ (1, 1j) for outline in outlines])

    def corners(self, instances: Array) -> Array:
        """Return ... x SEGMENTS complex points for an array of instances."""
        turn = instances[..., HEIGHT] * np.exp(1j * instances[..., ROLL])
        outlines = self._corners[instances[..., TEMPLATE].astype(int)]
        outlines = outlines.real * instances[..., STRETCH, None] + 1j * outlines.imag
        return np.asarray((instances[..., :2] @ (1, 1j))[..., None] + turn[..., None] * outlines)

    def segments(self, instances: Array, scale: tuple[float, float], aspect: float) -> Array:
        """Return ... x SEGMENTS x (x, y, angle), in the pixels of a picture of this scale."""
        starts = self.corners(instances)
        ends = np.roll(starts, -1, axis=-1)
        middles, steps = (starts + ends) / 2, ends - starts
        angles = np.angle(aspect * steps.real + 1j * steps.imag)
        return np.stack([scale[0] * middles.real, scale[1] * middles.imag, angles], -1)

    def boxes(self, instances: Array) -> Array:
        """Return each instance's box, ignoring its roll."""
        widths = np.ptp(self._corners.real, axis=1)[instances[..., TEMPLATE].astype(int)]
        widths, heights = widths * instances[..., STRETCH], instances[..., HEIGHT]
        states = np.stack([instances[..., X], instances[..., Y], widths * heights, heights], -1)
        return geometry.from_cxcywh(states.reshape(-1, 4)).reshape(states.shape)
