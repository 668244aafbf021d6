"""When an object counts as gone from the picture."""

import numpy as np

from visiongraph import Frame, geometry
from visiongraph.messages.arrays import Array


def has_left(boxes: Array, frame: Frame) -> Array:
    """Which boxes are half outside it, or more."""
    if frame.size is None:
        return np.zeros(len(boxes), bool)
    return geometry.areas(geometry.clip(boxes, frame.size)) <= geometry.areas(boxes) / 2
