"""Square regions that together cover a picture."""

import math

import numpy as np

from visiongraph import Detections, Frame, Image, Node, Param
from visiongraph.toolkit import Array, inside_bars

# A picture that is nearly square would be seen hardly any larger.
_LEAST_GAIN = 1.15


def squares_over(size: tuple[int, int], overlap: float, most: int) -> Array:
    """Return squares along the longer side. If `most` of them do not reach, they are stretched."""
    short, long = sorted(size)
    if long < _LEAST_GAIN * short:
        return np.empty((0, 4))
    count = min(math.ceil((long - short) / ((1 - overlap) * short)) + 1, most)
    length = max(short, math.ceil(long / (count - (count - 1) * overlap)))
    starts = np.linspace(0, long - length, count).round()
    boxes = np.array([(start, 0, start + length, short) for start in starts])
    return boxes if size[0] > size[1] else boxes[:, [1, 0, 3, 2]]


class Squares(Node):
    """Tile a wide or tall picture with overlapping squares, as `regions` for sliced inference.

    A model with a square input sees things in them larger than in the whole picture: 1.8 times
    at 16:9. A picture that is square already gets none.
    """

    stateless = True

    overlap: float = Param(
        0.2, ge=0, le=0.9, doc="The least overlap of neighbouring squares. Raising it is slower."
    )
    max_count: int = Param(
        6, ge=2, le=100, doc="The greatest number of squares, which a panorama would exceed."
    )
    min_pixels: int = Param(
        0,
        ge=0,
        doc="A picture gets no squares if its longer side has fewer pixels than this, since "
        "they would show no more detail.",
    )

    def process(self, image: Image, frame: Frame | None = None) -> Detections:
        rows, columns = inside_bars(image, frame)
        size = columns.stop - columns.start, rows.stop - rows.start
        if max(size) < self.min_pixels:
            return Detections.empty()
        boxes = squares_over(size, self.overlap, self.max_count)
        return Detections(image.to_input(boxes + (columns.start, rows.start) * 2))
