"""The anchor point of a box: the middle of its bottom edge, or its centre."""

from typing import Any, Literal

import numpy as np

from visiongraph import Frame, Param, geometry
from visiongraph.toolkit import Array

from ..maths.overlap import picture_box

Anchor = Literal["feet", "centre"]
# A box that ends within so many pixels of the picture's edge may go on beyond it.
_AT_THE_EDGE = 2


def anchor_param() -> Any:
    return Param("feet", doc="A box's anchor point: the middle of its bottom edge, or its centre.")


def anchors(boxes: Array, anchor: Anchor) -> Array:
    points = geometry.centres(boxes)
    return np.column_stack([points[:, 0], boxes[:, 3]]) if anchor == "feet" else points


def are_cut_off(boxes: Array, frame: Frame, anchor: Anchor, share: float = 0) -> Array:
    """Tell which boxes are truncated by the picture's edge, on a side that moves their anchor.

    A box that ends within `share` of the picture's shorter side from the edge counts too.
    """
    if frame.size is None:
        return np.zeros(len(boxes), bool)
    room = (boxes - picture_box(frame)) * (1, 1, -1, -1)
    sides = [0, 2, 3] if anchor == "feet" else [0, 1, 2, 3]
    return np.asarray((room[:, sides] < max(_AT_THE_EDGE, share * min(frame.size))).any(axis=1))
