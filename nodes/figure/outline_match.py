"""How well a face's outline lies on a picture's lines (Bhandarkar and Luo 2009, Eq. 9)."""

import numpy as np

from visiongraph.toolkit import Array

from ..maths.pictures.line_index import Segments, best_matches
from .contours import HEIGHT, Templates

POSITION, ANGLE = 0.025, 12.0
"""The usual deviations of a segment: of its middle, in heights, and of its angle, in degrees."""
# The log likelihood of a segment without a match, and about that of one laid on clutter.
_UNMATCHED, _BY_CHANCE = -3.0, -2.0


def outline_scores(
    instances: Array, templates: Templates, segments: Segments, position: float, angle: float
) -> Array:
    """Instances of one face x segments: log odds. Deviations are in heights and in degrees."""
    wanted = templates.segments(instances, segments.scale, segments.pixel_aspect).reshape(-1, 3)
    deviation = max(position * instances[:, HEIGHT].mean() * segments.scale[1], 1)
    found = best_matches(wanted, segments.lines, segments.starts, deviation, np.radians(angle))
    return np.asarray(found[:, 0].clip(_UNMATCHED) - _BY_CHANCE).reshape(len(instances), -1)
