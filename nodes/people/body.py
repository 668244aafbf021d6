"""Where the parts of a standing person lie in that person's box (Wu and Nevatia 2007, Fig. 6)."""

from typing import Literal, get_args

import numpy as np

from visiongraph import Detections, Tracks
from visiongraph.toolkit import Array

Part = Literal["full_body", "head_shoulders", "torso", "legs"]
PARTS: tuple[str, ...] = get_args(Part)
FULL_BODY, HEAD_SHOULDERS, TORSO, LEGS = range(4)
SPANS = np.array([[0, 1], [0, 0.3], [0.15, 0.63], [0.5, 1]])
"""Each part's top and bottom, as shares of the height. All are as wide as the body."""
ASPECT = 0.38
"""A body's width divided by its height."""
VISIBLE = 0.7
"""A part counts as visible if more than this share of it is not occluded."""


def part_boxes(bodies: Array) -> Array:
    """Return N x parts x 4 boxes for N x 4 boxes of bodies."""
    boxes = np.repeat(bodies[:, None], len(PARTS), axis=1)
    boxes[..., 1::2] = bodies[:, None, 1:2] + SPANS * (bodies[:, 3] - bodies[:, 1])[:, None, None]
    return boxes


def body_boxes(boxes: Array, parts: Array) -> Array:
    """Return the box of the body that each box is the given part of."""
    top, bottom = np.moveaxis(SPANS[parts], -1, 0)
    height = (boxes[..., 3] - boxes[..., 1]) / (bottom - top)
    bodies = boxes.copy()
    bodies[..., 1] -= top * height
    bodies[..., 3] = bodies[..., 1] + height
    return bodies


def part_numbers(responses: Detections | Tracks) -> Array:
    """Return each row's index in `PARTS`. A missing or unknown `part` is a whole body."""
    if "part" not in responses:
        return np.full(len(responses), FULL_BODY)
    return np.asarray((responses["part"][:, None] == np.array(PARTS)).argmax(axis=1))


def visible_parts(table: Detections | Tracks) -> Array:
    """Return which parts of each row are visible. Without `part_visibility`, all are."""
    if "part_visibility" not in table:
        return np.ones((len(table), len(PARTS)), bool)
    return np.asarray(table["part_visibility"] > VISIBLE)


def detected_parts(table: Detections | Tracks) -> Array:
    """Return which parts of each row are both visible and detected."""
    return np.asarray(visible_parts(table) & table.columns.get("parts_found", True))
