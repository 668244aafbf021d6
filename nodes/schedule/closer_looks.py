"""Regions of interest for a detector to zoom into."""

import numpy as np

from visiongraph import Detections, Frame, Image, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array, inside_bars

# A box needs this share of its height as room on each side, to be found whole after it has moved.
_ROOM = 0.2
# Regions lie on a grid of this many steps to their shorter side, so that they do not jitter.
_STEPS = 8


def covering(boxes: Array, weights: Array, size: Array, view: Array, most: int) -> Array:
    """Place windows of this size in the view, each greedily around the most weight that is left."""
    step = size.min() / _STEPS
    windows: list[list[float]] = []
    while len(boxes) and len(windows) < most:
        # A best window can be pushed until it touches a box on its left and one above.
        starts, ends = boxes.T[:2, None], boxes.T[2:, None]
        edges = boxes.T[:2, :, None]
        across, down = (starts >= edges) & (ends <= edges + size[:, None, None])
        inside = (down[:, None] & across).reshape(-1, len(boxes))
        held = inside[(inside @ weights).argmax()]
        if not held.any():
            break
        low, high = boxes[held, :2].min(axis=0), boxes[held, 2:].max(axis=0)
        on_grid = step * np.rint((low + high - size) / 2 / step)
        corner = on_grid.clip(high - size, low).clip(view[:2], view[2:] - size)
        windows.append([*corner, *(corner + size)])
        boxes, weights = boxes[~held], weights[~held]
    return np.reshape(windows, (-1, 4))


class CloserLooks(Node):
    """Choose regions of interest (ROI) around small objects, as the `regions` of a detector.

    It covers small tracks and `hints`, such as the weak detections of the last detector run.
    Lengths are shares of the picture's longer side. The default region is a strip that just fills
    what a 16:9 picture leaves free of a square input.
    """

    stateless = True

    max_height: float = Param(
        0.12,
        ge=0,
        le=1,
        doc="The greatest height of a box that counts as small. Raising it is slower.",
    )
    size: tuple[float, float] = Param(
        (0.5625, 0.232),
        doc="The lengths of a region along the picture's longer side and along its shorter one.",
    )
    max_count: int = Param(
        3, ge=0, le=100, doc="The greatest number of regions. Raising it is slower in a crowd."
    )
    min_pixels: int = Param(
        0,
        ge=0,
        doc="With fewer pixels on its longer side, a picture has no more detail, so no regions.",
    )
    min_score: float = Param(0.25, doc="The least score of a hint that is followed up.")

    def check_params(self) -> None:
        if not all(0 < side <= 1 for side in self.size):
            raise ValueError(f"size needs two shares above 0, and up to 1; got {list(self.size)}")

    def process(
        self,
        image: Image,
        tracks: Tracks | None = None,
        frame: Frame | None = None,
        hints: Detections | None = None,
    ) -> Detections:
        tracks = tracks or Tracks.empty()
        rows, columns = inside_bars(image, frame)
        view = np.array([columns.start, rows.start, columns.stop, rows.stop], float)
        sides = view[2:] - view[:2]
        if sides.max() < self.min_pixels:
            return Detections.empty()
        boxes, weights = tracks.boxes, np.where(tracks.status == Status.LOST, 0.3, 1.0)
        if hints:
            new = (geometry.iou(hints.boxes, boxes) < 0.3).all(axis=1)
            hints = hints[new & (hints.scores >= self.min_score)]
            boxes, weights = np.vstack([boxes, hints.boxes]), np.append(weights, hints.scores)
        boxes = image.from_input(boxes)
        heights = geometry.sizes(boxes)[:, 1:]
        small = np.flatnonzero(heights < self.max_height * sides.max())
        small = small[np.argsort(-weights[small], kind="stable")][:40]
        padded = (boxes + _ROOM * heights * (-1, -1, 1, 1))[small]
        padded = padded.clip(np.tile(view[:2], 2), np.tile(view[2:], 2))
        shares = self.size if sides[0] >= sides[1] else self.size[::-1]
        size = np.minimum(sides.max() * np.array(shares), sides)
        regions = covering(padded, weights[small], size, view, self.max_count)
        return Detections(image.to_input(regions))
