"""How a box is held in a Kalman state.

The state is centre x, centre y and two numbers for the size, then the velocity of each per second.
The column `kalman_form` says which two numbers give the size.
"""

import math
from typing import Annotated, Literal, get_args

from visiongraph import Columns, Tracks
from visiongraph.toolkit import Array, helper

AGILITY = "kalman_agility"
"""Four factors on the process noise of the box's numbers, then their last scaled innovations."""

KalmanTracks = Annotated[
    Tracks, Columns("kalman_mean", "kalman_covariance", "kalman_form", internal=True)
]
Form = Literal["width_height", "area_aspect", "aspect_height"]
FORMS = get_args(Form)
WIDTH_HEIGHT, AREA_ASPECT, ASPECT_HEIGHT = range(3)

Four = tuple[float, float, float, float]
_MIN_SIZE = 1e-6


@helper
def encode(box: Array, form: int) -> Four:
    x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    width, height = max(box[2] - box[0], _MIN_SIZE), max(box[3] - box[1], _MIN_SIZE)
    if form == AREA_ASPECT:
        return x, y, width * height, width / height
    return x, y, width / height if form == ASPECT_HEIGHT else width, height


@helper
def size_of(mean: Array, form: int) -> tuple[float, float]:
    first, second = max(mean[2], _MIN_SIZE), max(mean[3], _MIN_SIZE)
    if form == AREA_ASPECT:
        return math.sqrt(first * second), math.sqrt(first / second)
    return first * second if form == ASPECT_HEIGHT else first, second


@helper
def decode(mean: Array, form: int, box: Array) -> None:
    width, height = size_of(mean, form)
    box[0], box[1] = mean[0] - width / 2, mean[1] - height / 2
    box[2], box[3] = mean[0] + width / 2, mean[1] + height / 2


@helper
def size_factors(zoom: float, form: int) -> tuple[float, float]:
    """Return the factors by which a zoom changes the two numbers for the size."""
    if form == AREA_ASPECT:
        return zoom**2, 1.0
    return 1.0 if form == ASPECT_HEIGHT else zoom, zoom


@helper
def units(mean: Array, form: int) -> Four:
    """Return how much each of the box's four numbers changes for a deviation of one box height.

    With noise given in these units, one setting serves any frame size and any distance.
    """
    width, height = size_of(mean, form)
    if form == AREA_ASPECT:
        return height, height, 2 * width * height, width / height
    return height, height, width / height if form == ASPECT_HEIGHT else height, height
