"""The similarity of two frames, whatever the light and the camera did in between."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from visiongraph.toolkit import Array

_SIZE = 64, 48
_BLOCK, _SLACK = 12, 2
# In grey levels: a block with less contrast tells nothing, nor does a blown-out pixel.
_FLAT, _BLOWN_OUT = 3.0, 250
_MIN_BLOCKS = 3
# The views that a pan leaves in common are at least this share of the width and of the height.
_MIN_OVERLAP = 0.45


def local_range(grey: Array, tolerance: int) -> tuple[Array, Array]:
    """Return the bounds within which each pixel stays if the picture moves by at most a pixel."""
    around = np.ones((3, 3), np.uint8)
    low, high = cv2.erode(grey, around), cv2.dilate(grey, around)
    margin = np.full_like(grey, tolerance)
    return cv2.subtract(low, margin), cv2.add(high, margin)


@dataclass
class Thumbnail:
    grey: Array
    sampled: Array
    """The grey picture before it was averaged, at twice the size."""

    @classmethod
    def of(cls, grey: Array) -> "Thumbnail":
        """Take a grey picture of twice the size."""
        return cls(cv2.resize(grey, _SIZE, interpolation=cv2.INTER_AREA).astype(np.float32), grey)

    @cached_property
    def blown_out(self) -> float:
        """The share of the pixels that are overexposed."""
        return np.count_nonzero(self.grey > _BLOWN_OUT) / self.grey.size

    @cached_property
    def grain(self) -> float:
        """The ratio of horizontal to vertical gradients. A pan blurs one direction only."""
        across, down = (abs(np.diff(self.sampled.astype(np.int16), axis=a)).mean() for a in (1, 0))
        return float((across + 0.1) / (down + 0.1))

    @cached_property
    def is_blank(self) -> bool:
        """Whether the picture is black, white or otherwise too plain to compare."""
        deviation = cv2.meanStdDev(self.grey)[1].item()
        return bool(deviation < _FLAT or self.blown_out > 0.85)

    @cached_property
    def detail(self) -> Array:
        """The high-pass picture, without the broad shades that many scenes share."""
        return np.asarray(self.grey - cv2.blur(self.grey, (9, 9)))

    @cached_property
    def normalised(self) -> Array:
        """The detail as a vector of mean 0 and length 1."""
        centred = self.detail - np.float32(cv2.mean(self.detail)[0])
        return np.asarray(centred.ravel() / np.float32(max(cv2.norm(centred), 1e-6)))


def likeness(before: Thumbnail, after: Thumbnail, enough: float) -> float:
    """Return the thumbnails' correlation, or if under `enough`, that of their aligned blocks."""
    whole = np.dot(before.normalised, after.normalised)
    if whole >= enough:
        return float(whole)
    shifts = {(0, 0), _best_shift(before.detail, after.detail)}
    return max(_by_blocks(before, after, shift) for shift in shifts)


def _best_shift(before: Array, after: Array) -> tuple[int, int]:
    """Return the shift along x and y with the best correlation over the overlapping part."""
    across, down = (round((1 - _MIN_OVERLAP) * side) for side in _SIZE)

    def sums(first: Array, second: Array) -> Array:
        padded = cv2.copyMakeBorder(first, down, down, across, across, cv2.BORDER_CONSTANT)
        return cv2.matchTemplate(padded, second, cv2.TM_CCORR)

    ones = np.ones_like(before)
    energy = np.sqrt((sums(after**2, ones) * sums(ones, before**2)).clip(1))
    # A small overlap agrees by chance more easily.
    agreement = sums(after, before) / energy * np.sqrt(sums(ones, ones).clip(0))
    x, y = cv2.minMaxLoc(agreement)[3]
    return x - across, y - down


def _by_blocks(before: Thumbnail, after: Thumbnail, shift: tuple[int, int]) -> float:
    spans = [
        range(max(-by, 0) + _SLACK, side - max(by, 0) - _SLACK - _BLOCK + 1, _BLOCK * 2 // 3)
        for by, side in zip(shift, _SIZE, strict=True)
    ]
    scores = []
    for x in spans[0]:
        for y in spans[1]:
            left, top, side = x + shift[0] - _SLACK, y + shift[1] - _SLACK, _BLOCK + 2 * _SLACK
            here = np.s_[y : y + _BLOCK, x : x + _BLOCK]
            there = np.s_[top : top + side, left : left + side]
            if min(before.grey[here].std(), after.grey[there].std()) >= _FLAT:
                region, block = after.detail[there], before.detail[here]
                scores.append(cv2.matchTemplate(region, block, cv2.TM_CCOEFF_NORMED).max())
    return float(np.quantile(scores, 0.6)) if len(scores) >= _MIN_BLOCKS else 0.0
