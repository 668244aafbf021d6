"""Matrices of costs, in which infinity forbids a pair."""

import numpy as np

from visiongraph import Costs
from visiongraph.toolkit import Array, freeze


def gated(costs: Array, limit: float) -> Costs:
    """The costs, with every pair above the limit forbidden."""
    return allowing(costs <= limit, costs)


def same_class(ours: Array, theirs: Array) -> Array:
    """Which pairs agree in class. A row without one goes with any."""
    return np.asarray((ours[:, None] == theirs) | (ours[:, None] < 0) | (theirs < 0))


def allowing(allowed: Array, costs: Array) -> Costs:
    return Costs(freeze(np.where(allowed, costs, np.inf)))


def matrix_of(costs: Costs, shape: tuple[int, ...]) -> Array:
    if costs.matrix.shape != shape:
        raise ValueError(
            f"the costs are for {costs.matrix.shape} tracks and detections, not {shape}. "
            "Wire the same tracks and detections into every association node"
        )
    return costs.matrix
