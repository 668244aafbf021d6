"""How the camera's view moved from one frame to the next, as it rides on the tracks."""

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


def step_column(step: Step, rows: int) -> dict[str, Array]:
    return {VIEW_STEP: np.full((rows, 3), step)}


def step_of(tracks: Tracks) -> Array | None:
    """A track that was born in this frame has none, but comes after the older ones."""
    if VIEW_STEP not in tracks or not len(tracks) or np.isnan(tracks[VIEW_STEP][0, 0]):
        return None
    return np.asarray(tracks[VIEW_STEP][0])


def moved(boxes: Array, step: Array) -> Array:
    return np.asarray(step[0] * boxes + step[[1, 2, 1, 2]])


def moved_back(boxes: Array, step: Array) -> Array:
    return np.asarray((boxes - step[[1, 2, 1, 2]]) / step[0])
