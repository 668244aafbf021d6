"""The borders of the picture, for telling which tracks have left it."""

import math

import numpy as np

from visiongraph import Detections, Frame
from visiongraph.toolkit import Array, kernel

from ..maths.overlap import picture_box, share_inside

# A border lies where the outermost boxes of three frames end within a pixel of each other.
_BORDER_PIXELS, _BORDER_FRAMES = 1.0, 3


@kernel("const float64[:, ::1]", "const float64[::1]", "float64")
def _outside(boxes: Array, view: Array, min_inside: float) -> Array:
    outside = np.empty(len(boxes), np.bool_)
    for n in range(len(boxes)):
        outside[n] = share_inside(boxes[n], view) <= min_inside
    return outside


class View:
    """The picture's box. Without a frame size, it is estimated from the detections."""

    def __init__(self) -> None:
        _outside.load()
        self._box: Array = np.array([-np.inf, -np.inf, np.inf, np.inf])
        self._reach, self._touches = [-math.inf] * 4, [0] * 4

    def update(self, frame: Frame, detections: Detections) -> None:
        if frame.size is None:
            self._find_borders(detections.boxes)
        elif math.isinf(self._box[2]):
            self._box = picture_box(frame)

    def outside(self, boxes: Array, min_inside: float) -> Array:
        """Mark the boxes that have at most this share of their area in the picture."""
        return np.asarray(_outside(boxes, self._box, min_inside))

    def _find_borders(self, boxes: Array) -> None:
        """Detectors clip their boxes to the picture, so many end at a border and none beyond it."""
        if not len(boxes):
            return
        outermost = [*(-boxes[:, :2].min(axis=0)).tolist(), *boxes[:, 2:].max(axis=0).tolist()]
        for side, reach in enumerate(outermost):
            if reach > self._reach[side] + _BORDER_PIXELS:
                self._reach[side], self._touches[side] = reach, 0
            self._touches[side] += reach >= self._reach[side] - _BORDER_PIXELS
            border = self._reach[side] if self._touches[side] >= _BORDER_FRAMES else math.inf
            # To the left and above, the picture goes on at least as far as 0.
            self._box[side] = border if side > 1 else -max(self._reach[side], 0)
