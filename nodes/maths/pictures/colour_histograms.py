"""The colour histogram of a box, an ellipse or a mask, and the divergence between two."""

import math
from typing import Any

import numpy as np

from visiongraph import Image
from visiongraph.toolkit import Array, helper, kernel

MAX_DIVERGENCE = 2 * math.log(2)
"""The Jeffrey divergence between histograms that have no colour in common."""
EVERY_PIXEL = 2**30


@helper
def _next_pixel(edge: float, side: int) -> int:
    return int(min(max(np.ceil(edge - 0.5), 0), side))


@helper
def _colour(line: Array, x: Any, bins: int) -> Any:
    b, g, r = line[x, 0] * bins >> 8, line[x, 1] * bins >> 8, line[x, 2] * bins >> 8
    return (b * bins + g) * bins + r


@helper
def fill_histogram(
    histogram: Array, pixels: Array, box: Array, bins: int, ellipse: bool, samples: int
) -> None:
    """Write the share of each of bins^3 colours among the pixels whose centres lie in the region.

    A region of more than `samples` pixels across or down is sampled on an even grid. A region
    without pixels gets zeros.
    """
    histogram[:] = 0
    height, width = pixels.shape[:2]
    left, right = _next_pixel(box[0], width), _next_pixel(box[2], width)
    top, bottom = _next_pixel(box[1], height), _next_pixel(box[3], height)
    columns, rows = min(right - left, samples), min(bottom - top, samples)
    if columns <= 0 or rows <= 0:
        return
    across, down, count = (right - left) / columns, (bottom - top) / rows, 0
    middle, radius = (box[0] + box[2]) / 2, (box[2] - box[0]) / 2
    for row in range(rows):
        y, reach = top + int((row + 0.5) * down), np.inf
        if ellipse:
            rise = (2 * y + 1 - box[1] - box[3]) / (box[3] - box[1])
            reach = radius * math.sqrt(max(1 - rise * rise, 0))
        line = pixels[y]
        for column in range(columns):
            x = np.uint64(left + (column + 0.5) * across)
            if abs(x + 0.5 - middle) <= reach:
                histogram[np.uint64(_colour(line, x, bins))] += 1
                count += 1
    share = np.float32(1 / max(count, 1))
    for colour in range(len(histogram)):
        histogram[colour] *= share


@helper
def jeffrey(first: Array, second: Array) -> float:
    """Return the sum of p log(p / m) + q log(q / m), with m their mean (Rubner et al. 2001).

    A colour that only one has adds its share times log 2, so only the common ones need logarithms.
    An empty histogram has the greatest divergence from any other.
    """
    divergence = MAX_DIVERGENCE
    for colour in range(len(first)):
        p, q = first[colour], second[colour]
        if p * q > 0:
            divergence += p * math.log(p / (p + q)) + q * math.log(q / (p + q))
    return max(divergence, 0.0)


@kernel("const uint8[:, :, ::1]", "const float64[:, ::1]", "int64", "boolean", "int64")
def histograms_of(pixels: Array, boxes: Array, bins: int, ellipse: bool, samples: int) -> Array:
    histograms = np.empty((len(boxes), bins**3), np.float32)
    for n in range(len(boxes)):
        fill_histogram(histograms[n], pixels, boxes[n], bins, ellipse, samples)
    return histograms


def colour_histograms(
    image: Image, boxes: Array, bins: int, *, ellipse: bool = False, samples: int = EVERY_PIXEL
) -> Array:
    """Return a histogram for each box, given in the input's pixels; see `fill_histogram`."""
    if not len(boxes):
        # A video's frame is converted only if its pixels are read.
        return np.empty((0, bins**3), np.float32)
    pixels = image.to("bgr").pixels
    return np.asarray(histograms_of(pixels, image.from_input(boxes), bins, ellipse, samples))


def bhattacharyya(first: Array, second: Array) -> Array:
    """Return the N x M distances, from 0 for the same colours to 1 for none in common."""
    coefficients = np.sqrt(np.nan_to_num(first)) @ np.sqrt(np.nan_to_num(second)).T
    return np.asarray(np.sqrt(np.maximum(1 - coefficients, 0)))


def bins_of(histograms: Array) -> int:
    return round(math.cbrt(histograms.shape[-1]))


@kernel("const uint8[:, :, ::1]", "const float64[:, ::1]", "int64", "UniTuple(int64, 2)")
def colour_grids(pixels: Array, boxes: Array, bins: int, shape: tuple[int, int]) -> Array:
    """Return for each box the colour bin at each point of an even grid; -1 outside the picture."""
    height, width = pixels.shape[:2]
    grids = np.full((len(boxes), *shape), -1, np.int32)
    for n in range(len(boxes)):
        left, top, right, bottom = boxes[n]
        for row in range(shape[0]):
            y = top + (row + 0.5) * (bottom - top) / shape[0]
            for column in range(shape[1] if 0 <= y < height else 0):
                x = left + (column + 0.5) * (right - left) / shape[1]
                if 0 <= x < width:
                    grids[n, row, column] = _colour(pixels[int(y)], int(x), bins)
    return grids


def masked_histograms(grids: Array, masks: Array, bins: int) -> Array:
    """Return each grid's histogram, weighted by its mask. An empty mask gives zeros."""
    size = bins**3
    slots = grids.clip(0) + size * np.arange(len(grids))[:, None, None]
    sums = np.bincount(slots.ravel(), (masks * (grids >= 0)).ravel(), len(grids) * size)
    histograms = sums.astype(np.float32).reshape(-1, size)
    return np.asarray(histograms / histograms.sum(axis=1, keepdims=True).clip(1e-9))
