"""The camera's motion from one frame to the next, as a column of the tracks."""

import numpy as np

from visiongraph import Tracks
from visiongraph.toolkit import Array

Step = tuple[float, float, float]
"""A zoom, and then a shift across and down: x becomes zoom * x + shift."""

STILL: Step = 1.0, 0.0, 0.0
VIEW_STEP = "view_step"


def followed_by(first: Step, second: Step) -> Step:
    zoom = second[0]
    return zoom * first[0], zoom * first[1] + second[1], zoom * first[2] + second[2]


def step_of(tracks: Tracks) -> Array | None:
    """Return the frame's step, or None. The first row is read, since a newborn track has none."""
    if VIEW_STEP not in tracks or not len(tracks) or np.isnan(tracks[VIEW_STEP][0, 0]):
        return None
    return np.asarray(tracks[VIEW_STEP][0])


def moved(boxes: Array, step: Array) -> Array:
    return np.asarray(step[0] * boxes + step[[1, 2, 1, 2]])


def moved_back(boxes: Array, step: Array) -> Array:
    return np.asarray((boxes - step[[1, 2, 1, 2]]) / step[0])
