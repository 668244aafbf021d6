"""Boxes that lie on one object."""

import numpy as np

from visiongraph import geometry
from visiongraph.messages.arrays import Array


def doubles(boxes: Array, ranks: Array, share: float) -> Array:
    """Which boxes share more than this of the smaller with one of a higher rank, or an earlier."""
    areas, order = geometry.areas(boxes), np.argsort(-ranks, kind="stable")
    same = geometry.intersections(boxes, boxes) > share * np.minimum.outer(areas, areas)
    double = np.zeros(len(boxes), bool)
    for place, row in enumerate(order):
        double[row] = (same[row] & ~double)[order[:place]].any()
    return double
