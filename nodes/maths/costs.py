"""Cost matrices, in which infinity forbids a pair."""

import numpy as np

from visiongraph import Costs
from visiongraph.toolkit import Array, freeze


def gated(costs: Array, limit: float) -> Costs:
    """Apply a gate: forbid every pair whose cost is above the limit."""
    return allowing(costs <= limit, costs)


def same_class(first: Array, second: Array) -> Array:
    """Mark the pairs of the same class. A row without a class (-1) pairs with any."""
    return np.asarray((first[:, None] == second) | (first[:, None] < 0) | (second < 0))


def allowing(allowed: Array, costs: Array) -> Costs:
    return Costs(freeze(np.where(allowed, costs, np.inf)))


def matrix_of(costs: Costs, shape: tuple[int, ...]) -> Array:
    """Return the cost matrix, and refuse one that is not of this shape."""
    if costs.matrix.shape != shape:
        raise ValueError(
            f"the costs are for {costs.matrix.shape} tracks and detections, not {shape}. "
            "Wire the same tracks and detections into every association node"
        )
    return costs.matrix
