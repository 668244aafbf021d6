"""How a box is held in a Kalman state.

The state is centre x, centre y and two numbers for the size, then the rates of all four a second.
The column `kalman_form` says which two numbers they are.
"""

import math
from typing import Annotated, Literal, get_args

from visiongraph import Columns, Tracks
from visiongraph.toolkit import Array, helper

AGILITY = "kalman_agility"
"""For each of the four, a factor on how much it wanders, and then their last surprises."""

KalmanTracks = Annotated[
    Tracks, Columns("kalman_mean", "kalman_covariance", "kalman_form", internal=True)
]
Form = Literal["width_height", "area_aspect", "aspect_height"]
FORMS = get_args(Form)
WIDTH_HEIGHT, AREA_ASPECT, ASPECT_HEIGHT = range(3)

Four = tuple[float, float, float, float]
_LEAST = 1e-6


@helper
def encode(box: Array, form: int) -> Four:
    x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    width, height = max(box[2] - box[0], _LEAST), max(box[3] - box[1], _LEAST)
    if form == AREA_ASPECT:
        return x, y, width * height, width / height
    return x, y, width / height if form == ASPECT_HEIGHT else width, height


@helper
def size_of(mean: Array, form: int) -> tuple[float, float]:
    first, second = max(mean[2], _LEAST), max(mean[3], _LEAST)
    if form == AREA_ASPECT:
        return math.sqrt(first * second), math.sqrt(first / second)
    return first * second if form == ASPECT_HEIGHT else first, second


@helper
def decode(mean: Array, form: int, box: Array) -> None:
    width, height = size_of(mean, form)
    box[0], box[1] = mean[0] - width / 2, mean[1] - height / 2
    box[2], box[3] = mean[0] + width / 2, mean[1] + height / 2


@helper
def units(mean: Array, form: int) -> Four:
    """What a deviation of one box height is, for each of the four.

    With noise given in these units, one setting serves any frame size and any distance.
    """
    width, height = size_of(mean, form)
    if form == AREA_ASPECT:
        return height, height, 2 * width * height, width / height
    return height, height, width / height if form == ASPECT_HEIGHT else height, height
