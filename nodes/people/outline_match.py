"""How well a face's outline lies on a picture's lines (Bhandarkar and Luo 2009, Eq. 9)."""

import numpy as np

from visiongraph.toolkit import Array

from ..maths.pictures.line_index import Segments, best_matches
from .contours import HEIGHT, Templates

POSITION, ANGLE = 0.025, 12.0
"""The standard deviations of a segment's centre, in face heights, and of its angle, in degrees."""
# The log likelihood of a segment without a match, and about that of one laid on clutter.
_UNMATCHED, _BY_CHANCE = -3.0, -2.0


def outline_matches(
    instances: Array, templates: Templates, segments: Segments, position: float, angle: float
) -> Array:
    """Return `best_matches` for each segment of each instance of one face.

    `position` is a standard deviation in face heights, and `angle` one in radians.
    """
    wanted = templates.segments(instances, segments.scale, segments.pixel_aspect)
    deviation = max(position * instances[:, HEIGHT].mean() * segments.scale[1], 1)
    found = best_matches(wanted.reshape(-1, 3), segments.lines, segments.starts, deviation, angle)
    return np.asarray(found).reshape(wanted.shape)


def outline_scores(
    instances: Array, templates: Templates, segments: Segments, position: float, angle: float
) -> Array:
    """Return the log odds of each match of `outline_matches`. Here `angle` is in degrees."""
    found = outline_matches(instances, templates, segments, position, np.radians(angle))
    return np.asarray(found[..., 0].clip(_UNMATCHED) - _BY_CHANCE)
