"""Merges the many windows that a detector accepts around one object."""

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array, kernel

_TOLERANCE = 0.2
_FEW = 3


@kernel("const float64[:, ::1]")
def clusters(boxes: Array) -> Array:
    """Label each box with the first row of its cluster, by single linkage of similar boxes."""
    first = np.full(len(boxes), -1)
    for seed in range(len(boxes)):
        if first[seed] >= 0:
            continue
        first[seed], waiting = seed, [seed]
        while waiting:
            a = boxes[waiting.pop()]
            for other in range(seed + 1, len(boxes)):
                b = boxes[other]
                sides = min(a[2] - a[0], b[2] - b[0]) + min(a[3] - a[1], b[3] - b[1])
                apart = max(abs(a[0] - b[0]), abs(a[1] - b[1]), abs(a[2] - b[2]), abs(a[3] - b[3]))
                if first[other] < 0 and apart <= _TOLERANCE * sides / 2:
                    first[other] = seed
                    waiting.append(other)
    return first


def grouped(windows: Array, min_neighbours: int) -> tuple[Array, Array]:
    """Each cluster's mean box and its number of windows, by the rules of OpenCV's cascades.

    A cluster is dropped if it is too small, or inside a better one. At 0, nothing is merged.
    """
    if not min_neighbours:
        return windows, np.ones(len(windows), np.int64)
    _, cluster, counts = np.unique(clusters(windows), return_inverse=True, return_counts=True)
    sums = np.zeros((len(counts), 4))
    np.add.at(sums, cluster, windows)
    large = counts > min_neighbours
    boxes, counts = sums[large] / counts[large, None], counts[large]
    outer = geometry.scaled(boxes, 1 + 2 * _TOLERANCE)
    inside = ((boxes[:, None, :2] >= outer[:, :2]) & (boxes[:, None, 2:] <= outer[:, 2:])).all(2)
    beaten = (counts > np.maximum(counts, _FEW)[:, None]) | (counts < _FEW)[:, None]
    kept = ~(inside & beaten & ~np.eye(len(boxes), dtype=bool)).any(axis=1)
    return boxes[kept], counts[kept]
