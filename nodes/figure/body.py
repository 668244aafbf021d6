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
"""A body's width for its height."""
VISIBLE = 0.7
"""A part counts as visible if more than this share of it is."""


def part_boxes(bodies: Array) -> Array:
    """N x parts x 4, from N x 4."""
    boxes = np.repeat(bodies[:, None], len(PARTS), axis=1)
    boxes[..., 1::2] = bodies[:, None, 1:2] + SPANS * (bodies[:, 3] - bodies[:, 1])[:, None, None]
    return boxes


def body_boxes(boxes: Array, parts: Array) -> Array:
    """The body that each box is the given part of."""
    top, bottom = np.moveaxis(SPANS[parts], -1, 0)
    height = (boxes[..., 3] - boxes[..., 1]) / (bottom - top)
    bodies = boxes.copy()
    bodies[..., 1] -= top * height
    bodies[..., 3] = bodies[..., 1] + height
    return bodies


def part_numbers(responses: Detections | Tracks) -> Array:
    """Which part each row is. Without a column `part`, or with another name, it is a whole body."""
    if "part" not in responses:
        return np.full(len(responses), FULL_BODY)
    return np.asarray((responses["part"][:, None] == np.array(PARTS)).argmax(axis=1))


def visible_parts(table: Detections | Tracks) -> Array:
    """Rows x parts. A detector that knows no parts sees them all."""
    if "part_visibility" not in table:
        return np.ones((len(table), len(PARTS)), bool)
    return np.asarray(table["part_visibility"] > VISIBLE)


def detected_parts(table: Detections | Tracks) -> Array:
    """Those of the visible ones that a response was found for."""
    return np.asarray(visible_parts(table) & table.columns.get("parts_found", True))
