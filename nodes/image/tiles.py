"""Cuts out the regions that are worth a detector's time, all at one scale."""

from typing import Annotated, NamedTuple

import cv2
import numpy as np

from visiongraph import Detections, Frame, Image, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array, inside_bars

from ..declarations.qualities import ANY_SIZE, TILES
from ..maths.pictures.tile_layout import Layout

# A further box gets no tile if its IoU with a track is this high.
_COVERED = 0.4


class Tiled(NamedTuple):
    out: Annotated[Image, TILES, ANY_SIZE]
    layout: Layout


class Tiles(Node):
    """Crop a region of interest around each track and each further box, side by side at one scale.

    A detector then has only a few small places and sizes to try, and finds there what would be too
    small for it, or cut off by the picture's edge. `detect.untile` brings its boxes back.
    """

    stateless = True

    height: int = Param(
        70, ge=8, le=1000, doc="The height of a box on its tile, in pixels. Raising it is slower."
    )
    room: tuple[float, float] = Param(
        (1.1, 1.5), doc="A tile's width and height, in box heights. Raise them to search further."
    )
    min_size: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="A box under this share of the picture's height gets no tile. Raise it to save time.",
    )
    max_more_tiles: int = Param(
        16,
        ge=0,
        doc="The greatest number of tiles for further boxes, of which the largest come first. "
        "Raising it is slower in clutter.",
    )

    def check_params(self) -> None:
        if not all(0.1 <= side <= 20 for side in self.room):
            raise ValueError(f"room needs two numbers from 0.1 to 20; got {list(self.room)}")

    def process(
        self,
        image: Image,
        tracks: Tracks,
        more: Detections | None = None,
        frame: Frame | None = None,
    ) -> Tiled:
        boxes = tracks.boxes
        if more is not None:
            free = more.boxes[(geometry.iou(more.boxes, boxes) < _COVERED).all(axis=1)]
            largest = free[np.argsort(-geometry.areas(free))[: self.max_more_tiles]]
            boxes = np.vstack([boxes, largest])
        least = self.min_size * len(image.pixels[inside_bars(image, frame)])
        boxes = boxes[geometry.sizes(image.from_input(boxes))[:, 1] >= least]
        width, height = (round(self.height * side) for side in self.room)
        states = geometry.to_cxcywh(boxes)
        states[:, 2:] = states[:, 3:].clip(1) * (width, height) / self.height
        states[:, 2] *= image.scale[1] / image.scale[0]  # The input's pixels may not be square.
        layout = Layout(geometry.from_cxcywh(states), (width, height))
        levels = [image.pixels]
        tiles = [_tile(levels, source, layout.size) for source in image.from_input(layout.sources)]
        return Tiled(Image(np.hstack(tiles or [image.pixels[:1, :1]]), space=image.space), layout)


def _tile(levels: list[Array], source: Array, size: tuple[int, int]) -> Array:
    """Cut a tile from the pyramid level that avoids aliasing. `levels` grows as needed."""
    level = max(int(np.log2((source[3] - source[1]) / size[1])), 0)
    while len(levels) <= level and min(levels[-1].shape[:2]) > 1:
        last = levels[-1][: len(levels[-1]) // 2 * 2, : levels[-1].shape[1] // 2 * 2]
        levels.append(cv2.resize(last, None, fx=0.5, fy=0.5))
    level = min(level, len(levels) - 1)
    left, top, right, bottom = source / 2**level
    across, down = (right - left) / size[0], (bottom - top) / size[1]
    matrix = np.array([[across, 0, left + across / 2 - 0.5], [0, down, top + down / 2 - 0.5]])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(levels[level], matrix, size, None, flags, cv2.BORDER_REPLICATE)
