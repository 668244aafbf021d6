"""Detects letterbox and pillarbox bars: the black borders around a picture of another shape."""

from collections.abc import Iterable

import numpy as np

from ..messages import Image
from ..messages.arrays import Array

Bars = tuple[int, int]
NO_BARS: Bars = 0, 0

# Compression, and black at level 16, leave a bar this bright.
_BLACK = 24
_SAMPLES = 64
# As shares of the frame's side: the thinnest bar that matters, and how much the two may differ.
_THINNEST, _ASYMMETRY = 0.04, 0.02
# A dark scene fades out, but a picture between bars is lit right up to them.
_LIT_AT_THE_EDGE, _EDGE_LINES = 0.4, 4
_SMALLEST_PICTURE = 0.2


def may_have_bars(image: Image) -> bool:
    """Whether the top row or left column is dark. This cheap test rules out most footage."""
    pixels = image.pixels
    return bool(min(pixels[0].mean(), pixels[:, 0].mean()) <= _BLACK)


def bars_in(images: Iterable[Image]) -> Bars:
    """The width of the bar at each side and the height of that above and below, in input pixels.

    A pixel counts as lit if it is lit in any of the images, which must be of one size.
    """
    columns, rows, scale = np.zeros(1, bool), np.zeros(1, bool), (1.0, 1.0)
    for image in images:
        pixels, scale = image.to("bgr").pixels, image.scale
        columns, rows = columns | _lit(pixels.swapaxes(0, 1)), rows | _lit(pixels)
    if not rows.any():
        return NO_BARS
    across, down = _bar(columns), _bar(rows)
    if (1 - 2 * across / len(columns)) * (1 - 2 * down / len(rows)) < _SMALLEST_PICTURE:
        return NO_BARS
    return round(across / scale[0]), round(down / scale[1])


def _lit(pixels: Array) -> Array:
    """Whether each of some pixels, sampled evenly along every row, is brighter than black."""
    return np.asarray(pixels[:, :: max(pixels.shape[1] // _SAMPLES, 1)].max(axis=2) > _BLACK)


def _bar(lit: Array) -> int:
    shares = lit[:, lit.any(axis=0)].mean(axis=1) if lit.any() else np.zeros(len(lit))
    # A subtitle or a logo may lie in a bar, so it ends at the first row that is widely lit.
    wide = np.flatnonzero(shares >= _LIT_AT_THE_EDGE)
    if not len(wide):
        return 0
    first, last = int(wide[0]), len(lit) - 1 - int(wide[-1])
    bar = min(first, last)
    is_thin = bar < max(_THINNEST * len(lit), 2 * _EDGE_LINES)
    if is_thin or abs(first - last) > _ASYMMETRY * len(lit):
        return 0
    just_outside = shares[[first - _EDGE_LINES, len(lit) - 1 - last + _EDGE_LINES]]
    return 0 if just_outside.any() else bar
