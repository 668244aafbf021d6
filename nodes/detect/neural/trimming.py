"""Trims a detector's views to what matters, and lays them on inputs of just the size they need.

A convolutional model's time is proportional to the pixels of its input.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array

from .regions import GAP, Placed, View, extent, in_a_row, packed

# The context on each side of a box: a share of its height, and some pixels of the model's input.
_ROOM, _LEAST_ROOM = 0.4, 24
# A further crop takes about as long as this many pixels of the input.
_OVERHEAD = 64 * 64
# More boxes than this are enclosed in one crop.
_MOST_BOXES = 64
_PADDING = 32


def rounded_up(length: int, step: int) -> int:
    return -(-length // step) * step


def shared_out(boxes: Array, views: list[View]) -> list[Array]:
    """Give each box to the view that it lies deepest in, or to all if none holds it whole."""
    if len(views) < 2:
        return [boxes] * len(views)
    edges = geometry.from_xywh(np.array([view.corner + view.size for view in views], float))
    insets = (boxes[:, None] - edges) * (1, 1, -1, -1)
    depths = np.where([view.is_cut for view in views], insets, np.inf).min(axis=2)
    best, is_cut = depths.argmax(axis=1), depths.max(axis=1) < 0
    return [boxes[(best == number) | is_cut] for number in range(len(views))]


def joined(boxes: Array, overhead: float) -> Array:
    """Replace pairs of boxes by the box around both, while that costs less area than the two."""
    if len(boxes) > _MOST_BOXES:
        return np.hstack([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])[None]
    boxes = boxes.copy()
    while len(boxes) > 1:
        low = np.minimum(boxes[:, None, :2], boxes[:, :2])
        high = np.maximum(boxes[:, None, 2:], boxes[:, 2:])
        areas = (high - low).prod(axis=2)
        growth = areas - areas.diagonal() - areas.diagonal()[:, None]
        np.fill_diagonal(growth, np.inf)
        first, second = divmod(int(growth.argmin()), len(boxes))
        if growth[first, second] > overhead:
            break
        boxes[first, :2], boxes[first, 2:] = low[first, second], high[first, second]
        boxes = np.delete(boxes, second, axis=0)
    return boxes


def crops_around(view: View, boxes: Array, factor: float, step: int) -> list[View]:
    """Cover the boxes, which are in the picture's pixels, with crops of the view.

    `factor` is the scale at which the model sees the view. At that scale, a crop's height is a
    multiple of `step`, since the input has that many rows anyway.
    """
    size = np.array(view.size)
    boxes = boxes - view.corner * 2
    boxes = boxes[((boxes[:, 2:] > 0) & (boxes[:, :2] < size)).all(axis=1)]
    if not len(boxes):
        return []
    if ((boxes[:, :2] <= 0) & (boxes[:, 2:] >= size)).all(axis=1).any():
        return [view]
    room = _ROOM * (boxes[:, 3:] - boxes[:, 1:2]) + _LEAST_ROOM / factor
    overhead = _OVERHEAD / factor**2
    crops = joined(geometry.clip(boxes + room * (-1, -1, 1, 1), view.size), overhead)
    sides = geometry.sizes(crops)
    sides[:, 1] = np.ceil(sides[:, 1] * factor / step) * step / factor
    sides = np.minimum(np.floor(sides), size).clip(min=1)
    if (sides.prod(axis=1) + overhead).sum() >= size.prod():
        return [view]
    corners = np.rint(geometry.centres(crops) - sides / 2).clip(0, size - sides)
    return [view.crop(*box) for box in np.hstack([corners, corners + sides]).astype(int).tolist()]


def trimmed(
    views: list[View], boxes: Array | None, size: tuple[int, int], step: int
) -> list[tuple[View, float]]:
    """Cut the views down to the boxes. A crop keeps its view's scale on an input of `size`."""
    scaled = [(view, view.factor_for(size)) for view in views]
    if boxes is None:
        return scaled
    return [
        (crop, factor)
        for (view, factor), own in zip(scaled, shared_out(boxes, views), strict=True)
        for crop in crops_around(view, own, factor, step)
    ]


def laid_out(
    views: list[tuple[View, float]], size: tuple[int, int], step: int
) -> list[list[Placed]]:
    """Pack the uncut views as on inputs of `size`. Crops of one height share an input, in a row."""
    rows: defaultdict[int, list[Placed]] = defaultdict(list)
    for view, factor in views:
        if view.cropped_from:
            [place] = in_a_row([view], factor)
            row = rows[rounded_up(place.size[1], step)]
            row.append(replace(place, corner=(extent(row)[0] + GAP, 0)) if row else place)
    return [*packed((view for view, _ in views if not view.cropped_from), size), *rows.values()]


def input_size(places: list[Placed], size: tuple[int, int], step: int) -> tuple[int, int]:
    """Return the width and height that the places need. Padding ends at the file's `size`."""
    # Without padding beyond a whole picture, the boxes of people at its edge are worse.
    padding = 0 if places[0].view.cropped_from else _PADDING
    width, height = (
        rounded_up(max(side, min(side + padding, most)), step)
        for side, most in zip(extent(places), size, strict=True)
    )
    return width, height


def stacked(rows: Iterable[list[Placed]], step: int) -> Iterator[Placed]:
    """Lay the inputs below each other, on one input."""
    top = 0
    for row in rows:
        yield from (
            replace(place, corner=(place.corner[0], place.corner[1] + top)) for place in row
        )
        top += rounded_up(extent(row)[1] + GAP, step)
