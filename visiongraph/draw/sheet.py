"""The crops of a node with `each`, side by side, each above its id and its values."""

import math

import cv2
import numpy as np

from ..messages.arrays import Array
from ..messages.crops import Crop, Crops
from .captions import as_text
from .overlay import colour_of, draw_text

MOST_CROPS = 60
_SIZE, _GREY, _WHITE, _GAP = (960, 540), 40, (255, 255, 255), 3
_MOST_VALUES, _FEWEST_CELLS = 2, 3


def sheet(
    crops: Crops, ids: list[int] | None = None, size: tuple[int, int] = _SIZE, weight: int = 3
) -> Array:
    """Draw the crops as large as fits. Tracks that no output shows come last."""
    canvas = np.full((*size[::-1], 3), _GREY, np.uint8)
    pairs = zip(ids or [0] * len(crops.crops), crops.crops, strict=True)
    shown = sorted(pairs, key=lambda pair: (pair[0] < 0, abs(pair[0])))[:MOST_CROPS]
    if not shown:
        return canvas
    shape = np.median([crop.image.size for _, crop in shown], axis=0)
    cells = max(len(shown), _FEWEST_CELLS)

    def cell_size(columns: int) -> tuple[int, int]:
        return size[0] // columns, size[1] // math.ceil(cells / columns)

    # Narrow crops still need room for their words.
    shape[0] = max(shape[0], 0.8 * shape[1])
    columns = max(range(1, cells + 1), key=lambda n: min(np.divide(cell_size(n), shape)))
    width, height = cell_size(columns)
    for place, (id, crop) in enumerate(shown):
        top, left = place // columns * height, place % columns * width
        cell = canvas[top + _GAP : top + height - _GAP, left + _GAP : left + width - _GAP]
        if cell.size:
            cell[...] = _cell(crop, id, cell.shape, weight)
    if more := len(crops.crops) - len(shown):
        draw_text(canvas, f"and {more} more", size, _WHITE, weight)
    return canvas


def _cell(crop: Crop, id: int, shape: tuple[int, ...], weight: int) -> Array:
    cell, line = np.full(shape, _GREY, np.uint8), 7 + 5 * weight
    words = [*filter(None, map(as_text, crop.values.values()))][:_MOST_VALUES]
    room = shape[1], max(shape[0] - line * len(words), 1)
    scale = min(np.divide(room, crop.image.size))
    width, height = (max(int(scale * side), 1) for side in crop.image.size)
    smoothing = cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR
    pixels = crop.image.to("bgr").pixels
    cell[:height, :width] = cv2.resize(pixels, (width, height), interpolation=smoothing)
    if id:
        draw_text(cell, str(id), (0, 0), colour_of(id), weight)
    for number, text in enumerate(words, 1):
        draw_text(cell, text, (0, height + number * line), _WHITE, weight)
    return cell
