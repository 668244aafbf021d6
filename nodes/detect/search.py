"""Limits a sliding-window search by size, by a mask and by regions of interest."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from visiongraph import Mask
from visiongraph.toolkit import Array, kernel

from ..maths.pictures.pyramid import Level


@kernel("const int32[:, ::1]", *["const int64[:, ::1]"] * 2, "float64", "boolean[:, ::1]")
def keep_covered(sums: Array, across: Array, down: Array, least: float, tried: Array) -> None:
    """Clear `tried` for each window that a mask covers too little. `sums` is its integral."""
    band = np.empty(sums.shape[1], np.int32)
    for y in range(len(tried)):
        top, bottom = sums[down[0, y]], sums[down[1, y]]
        for x in range(len(band)):
            band[x] = bottom[x] - top[x]
        per_column = least * (down[1, y] - down[0, y])
        for x in range(tried.shape[1]):
            left, right = np.uint64(across[0, x]), np.uint64(across[1, x])
            tried[y, x] &= band[right] - band[left] > per_column * (across[1, x] - across[0, x])


@dataclass(frozen=True)
class Search:
    """Lengths are in the pixels of the scanned picture, and the mask's scale is relative to it."""

    min_height: float = 0.0
    max_height: float = math.inf
    mask: Mask | None = None
    min_coverage: float = 0.0
    """A window is tried if the mask covers more than this share of it."""
    regions: Array | None = None
    """A window is tried if it lies inside one of these boxes."""

    @cached_property
    def _mask_sums(self) -> Array:
        assert self.mask is not None
        return cv2.integral(self.mask.uint8)

    def windows(self, level: Level, size: tuple[int, int], step: int) -> Array | None:
        """Return a grid of whether to try each window of this size and stride, or None if none."""
        if not self.min_height <= round(size[1] * level.factor) <= self.max_height:
            return None
        counts = [max((side - n) // step + 1, 0) for side, n in zip(level.size, size, strict=True)]
        tried = np.full(counts[::-1], self.regions is None)
        if self.regions is None and self.mask is None:
            return tried if tried.size else None
        across, down = (
            (step * np.arange(count) + np.array([[0], [length]]) - level.border) * level.factor
            for count, length in zip(counts, size, strict=True)
        )
        for x1, y1, x2, y2 in () if self.regions is None else self.regions.tolist():
            tried[_within(down, y1, y2), _within(across, x1, x2)] = True
        if self.mask is not None:
            axes = zip((across, down), self.mask.scale, self.mask.size, strict=True)
            spans = (np.rint(span * scale).clip(0, n).astype(np.int64) for span, scale, n in axes)
            keep_covered(self._mask_sums, *spans, self.min_coverage, tried)
        return tried if tried.any() else None


def _within(spans: Array, start: float, end: float) -> slice:
    return slice(np.searchsorted(spans[0], start), np.searchsorted(spans[1], end, "right"))
