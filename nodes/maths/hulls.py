"""The bounding box of several boxes."""

import numpy as np

from visiongraph.toolkit import Array


def hull(boxes: Array) -> Array:
    """Return the smallest box that contains all the boxes."""
    return np.concatenate([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])
