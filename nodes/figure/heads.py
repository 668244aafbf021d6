"""Where a head is in a person's box, whether that shows all of them or only their upper part."""

import numpy as np

from visiongraph import Frame, geometry
from visiongraph.toolkit import Array

# A head's height, as a share of the height of a whole body and of the width of the shoulders.
_OF_THE_HEIGHT, _OF_THE_WIDTH = 0.16, 0.45
_LEAST_INSIDE = 0.6


def as_shown(frame: Frame) -> Array:
    """The factors from a box in the input's pixels to one in square pixels."""
    return np.array([frame.pixel_aspect, 1] * 2)


def head_heights(people: Array) -> Array:
    width, height = geometry.sizes(people).T
    return np.asarray(
        np.minimum(np.maximum(_OF_THE_HEIGHT * height, _OF_THE_WIDTH * width), 0.6 * height)
    )


def face_costs(people: Array, faces: Array) -> Array:
    """For each person and face, from 0 for a good fit to about 1. Infinity rules a pair out."""
    heads, sizes = head_heights(people)[:, None].clip(1e-9), geometry.sizes(faces)[:, 1].clip(1e-9)
    across = abs(geometry.centres(faces)[:, 0] - geometry.centres(people)[:, :1])
    across = across / geometry.sizes(people)[:, :1].clip(1e-9)
    below, unlike = (
        abs(faces[:, 1] - people[:, 1:2]) / np.maximum(heads, sizes),
        abs(np.log(sizes / heads)),
    )
    inside = geometry.intersections(people, faces) >= _LEAST_INSIDE * geometry.areas(faces)
    fits = inside & (below <= 1) & (unlike <= np.log(4))
    return np.where(fits, (2 * across + below + unlike / np.log(4)) / 3, np.inf)
