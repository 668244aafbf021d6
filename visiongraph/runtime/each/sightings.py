"""Which sightings show a whole object, and so are worth a crop."""

import numpy as np

from ...messages import Frame, Image, geometry
from ...messages.arrays import Bools, Floats

_MOST_HIDDEN = 0.5
# Shares of a box's size. A smoothed box stops a little short of the edge that cuts it.
_NEAR_THE_EDGE, _CLEARLY_IN_FRONT = 0.02, 0.05


def are_whole(boxes: Floats, frame: Frame, image: Image) -> Bools:
    """Whether each box is neither cut off by the edge of the picture nor mostly occluded."""
    return ~_are_cut_off(boxes, frame, image) & ~_are_occluded(boxes)


def _are_cut_off(boxes: Floats, frame: Frame, image: Image) -> Bools:
    low, high = np.zeros(2), np.array(image.size, float)
    if frame.size and any(frame.bars):
        [inside] = image.from_input(np.array([[*frame.bars, *np.subtract(frame.size, frame.bars)]]))
        low, high = np.maximum(low, inside[:2]), np.minimum(high, inside[2:])
    placed = image.from_input(boxes)
    margin = (_NEAR_THE_EDGE * geometry.sizes(placed).max(1, keepdims=True)).clip(1)
    return np.asarray(((placed[:, :2] < low + margin) | (placed[:, 2:] > high - margin)).any(1))


def _are_occluded(boxes: Floats) -> Bools:
    """Of two boxes that overlap, the one that ends lower in the picture is the nearer."""
    bottoms, heights = boxes[:, 3], geometry.sizes(boxes)[:, 1]
    may_hide = bottoms >= (bottoms - _CLEARLY_IN_FRONT * heights)[:, None]
    np.fill_diagonal(may_hide, val=False)
    covers = geometry.intersections(boxes, boxes) > _MOST_HIDDEN * geometry.areas(boxes)[:, None]
    return np.asarray((may_hide & covers).any(1))
