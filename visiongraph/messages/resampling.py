"""The pixels of one view, as another view shows them."""

from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from .arrays import Array, Floats
from .view import View, homography_between, moved_points


class Grid(NamedTuple):
    """Where a raster's pixels lie."""

    view: View | None
    scale: tuple[float, float]
    size: tuple[int, int]


def resampled(pixels: Array, source: Grid, target: Grid, outside: float = 0) -> Array:
    """Resample pixels to another grid. What the source does not show is `outside`."""
    is_mask = pixels.dtype == np.bool_
    values = pixels.view(np.uint8) if is_mask else pixels
    method, border = cv2.INTER_NEAREST if is_mask else cv2.INTER_LINEAR, (outside,) * 3
    back = homography_between(target.view, source.view)
    if back is None:
        made = cv2.remap(values, *_maps(source, target), method, borderValue=border)
    else:
        back = np.linalg.inv(_from_indices(source)) @ back @ _from_indices(target)
        flags = method | cv2.WARP_INVERSE_MAP
        made = cv2.warpPerspective(values, back, target.size, flags=flags, borderValue=border)
    return made.view(np.bool_) if is_mask else made


def cell_centres(box: Array, shape: tuple[int, ...]) -> Floats:
    """Rows x columns x 2: the centres of the cells of a grid that is stretched over a box."""
    shares = np.meshgrid(*((np.arange(count) + 0.5) / count for count in shape[1::-1]))
    return np.asarray(box[:2] + np.dstack(shares) * (box[2:4] - box[:2]))


def _from_indices(grid: Grid) -> Floats:
    """The matrix from OpenCV's pixel indices to the points of the grid's view."""
    across, down = np.reciprocal(grid.scale, dtype=float)
    return np.array([[across, 0, across / 2], [0, down, down / 2], [0, 0, 1]])


@lru_cache(maxsize=4)
def _maps(source: Grid, target: Grid) -> tuple[Array, Array]:
    whole = np.array([0, 0, *np.divide(target.size, target.scale)])
    points = moved_points(cell_centres(whole, target.size[::-1]), target.view, source.view)
    x, y = np.moveaxis(points * source.scale - 0.5, -1, 0).astype(np.float32, order="C")
    return x, y
