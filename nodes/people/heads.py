"""Where the head is in the box of a whole person, or of an upper body."""

import numpy as np

from visiongraph import Frame, geometry
from visiongraph.toolkit import Array

# A head's height, as a share of the height of a whole body and of the width of the shoulders.
_OF_THE_HEIGHT, _OF_THE_WIDTH = 0.16, 0.45
_MIN_INSIDE = 0.6


def square_pixel_factors(frame: Frame) -> Array:
    """Return the factors that convert a box from the input's pixels to square pixels."""
    return np.array([frame.pixel_aspect, 1] * 2)


def head_heights(people: Array) -> Array:
    width, height = geometry.sizes(people).T
    heights = np.maximum(_OF_THE_HEIGHT * height, _OF_THE_WIDTH * width)
    return np.asarray(np.minimum(heights, 0.6 * height))


def face_costs(people: Array, faces: Array) -> Array:
    """Return people x faces costs, from 0 for a good fit to about 1. Infinity forbids a pair."""
    heads, sizes = head_heights(people)[:, None].clip(1e-9), geometry.sizes(faces)[:, 1].clip(1e-9)
    across = abs(geometry.centres(faces)[:, 0] - geometry.centres(people)[:, :1])
    across = across / geometry.sizes(people)[:, :1].clip(1e-9)
    below = abs(faces[:, 1] - people[:, 1:2]) / np.maximum(heads, sizes)
    log_ratio = abs(np.log(sizes / heads))
    inside = geometry.intersections(people, faces) >= _MIN_INSIDE * geometry.areas(faces)
    fits = inside & (below <= 1) & (log_ratio <= np.log(4))
    return np.where(fits, (2 * across + below + log_ratio / np.log(4)) / 3, np.inf)
