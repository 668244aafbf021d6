"""Finds jump cuts: jumps in time that leave a fixed camera's background as it was."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import cv2
import numpy as np

from visiongraph.toolkit import Array

from .similarity import local_range
from .small import differ

SIZE = 256, 192
# A pixel has changed if it differs by more than this many grey levels.
_CHANGE = 20
# The frames of this time show what is usual. They must span the repeats of a padded frame rate.
_SECONDS, _LEAST_FRAMES, _MOST_FRAMES = 0.5, 4, 32
# A jump changes this many times as many pixels as any recent frame did, and noise this many.
_SUDDEN, _NOISE_PIXELS = 2.0, 10
# A jump's changes span this share of the width or the height, and those on a TV screen less.
_MIN_SPAN = 0.35
# Block matching: a block's side and the search radius in pixels, and the number of blocks.
_BLOCK, _RADIUS, _LEAST_BLOCKS, _ENOUGH_BLOCKS, _MOST_BLOCKS = 12, 10, 8, 24, 48
# Across a jump, the median block matches this many times worse than in an earlier frame.
_WORSE = 1.6
# It also puts this share of its changes where nothing had moved, unlike a sudden start.
_ELSEWHERE, _NEAR_PIXELS = 0.06, 15
# If it does not, as in a crowd, the matches must be far worse, or much worse and very sudden.
_FAR_WORSE, _MUCH_WORSE, _VERY_SUDDEN = 2.4, 1.9, 5.0
# Between frames that are further apart, any sudden start looks like a jump.
_LONGEST_STEP_SECONDS = 0.26


@dataclass
class _Seen:
    time: float
    grey: Array
    small: Array

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        return local_range(self.small, _CHANGE)


class Jumps:
    """Takes the frames in order. Few pass the cheap test for a sudden change, and are searched."""

    def __init__(self) -> None:
        self._recent = deque[_Seen](maxlen=_MOST_FRAMES)
        self._changes = deque[int](maxlen=_MOST_FRAMES - 1)

    def restart(self) -> None:
        """Forget all frames but the latest."""
        while len(self._recent) > 1:
            self._recent.popleft()
        self._changes.clear()

    def see(self, grey: Array, time: float) -> bool:
        """Return whether time jumped between the frame before and this one, which has `SIZE`."""
        small = cv2.resize(grey, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        now = _Seen(time, grey, small)
        recent, is_jump = self._recent, False
        while len(recent) > _LEAST_FRAMES and recent[0].time < time - _SECONDS:
            recent.popleft()
            self._changes.popleft()
        if recent and not differ(recent[-1].small, small, _CHANGE):
            self._changes.append(0)
        elif recent:
            changed = cv2.bitwise_or(_unexplained(recent[-1], now), _unexplained(now, recent[-1]))
            count = cv2.countNonZero(changed)
            suddenness = count / (max(self._changes, default=count) + _NOISE_PIXELS)
            is_jump = suddenness > _SUDDEN and self._is_jump(now, changed, suddenness)
            self._changes.append(count)
        recent.append(now)
        return is_jump

    def _is_jump(self, now: _Seen, changed: Array, suddenness: float) -> bool:
        *earlier, before = self._recent
        # Where frames were dropped and the times say so, the tracker allows for it.
        usual = max(b.time - a.time for a, b in pairwise(self._recent))
        if now.time - before.time > min(2 * usual, _LONGEST_STEP_SECONDS):
            return False
        span = np.divide(cv2.boundingRect(changed)[2:], changed.shape[::-1])
        # A flash, a change of the light or a jolt of the camera changes most of the picture.
        if span.max() < _MIN_SPAN or np.median(cv2.absdiff(before.small, now.small)) > _CHANGE / 2:
            return False
        # Slow motion shows only against an older frame.
        for reference in reversed(earlier):
            if len(corners := _moving_blocks(reference.grey, before.grey)) >= _ENOUGH_BLOCKS:
                break
        ratios = _error_ratios(reference.grey, before.grey, now.grey, corners)
        worse = float(np.median(ratios)) if len(ratios) >= _LEAST_BLOCKS else 0.0
        if worse > (_MUCH_WORSE if suddenness > _VERY_SUDDEN else _FAR_WORSE):
            return True
        moved = np.max([cv2.absdiff(seen.small, before.small) for seen in earlier], 0) > _CHANGE
        solid = cv2.morphologyEx(moved.view(np.uint8), cv2.MORPH_OPEN, np.ones((1, 2), np.uint8))
        near = cv2.dilate(solid, np.ones((_NEAR_PIXELS, _NEAR_PIXELS), np.uint8))
        return worse > _WORSE and bool(np.mean(near[changed > 0] == 0) > _ELSEWHERE)


def _unexplained(first: _Seen, second: _Seen) -> Array:
    """Mark the pixels of the second frame that no motion of one pixel can explain."""
    return cv2.bitwise_not(cv2.inRange(second.small, *first.bounds))


def _moving_blocks(first: Array, second: Array) -> Array:
    """Return the corners, as row and column, of some blocks in which the two frames differ."""
    changed = (cv2.absdiff(first, second) > _CHANGE).astype(np.float32)
    shares = cv2.blur(changed, (_BLOCK, _BLOCK), anchor=(0, 0))
    inner = np.s_[_RADIUS : -_RADIUS - _BLOCK : _BLOCK // 2]
    corners = np.argwhere(shares[inner, inner] > 0.12) * (_BLOCK // 2) + _RADIUS
    return np.asarray(corners[:: len(corners) // _MOST_BLOCKS + 1])


def _error_ratios(earlier: Array, middle: Array, later: Array, corners: Array) -> list[float]:
    """For each block that is found in the earlier frame, how much worse its best later match is."""
    earlier, middle, later = (cv2.blur(grey, (2, 2)) for grey in (earlier, middle, later))
    ratios = []
    for y, x in corners:
        block = middle[y : y + _BLOCK, x : x + _BLOCK]
        window = np.s_[y - _RADIUS : y + _BLOCK + _RADIUS, x - _RADIUS : x + _BLOCK + _RADIUS]
        sums = [cv2.matchTemplate(g[window], block, cv2.TM_SQDIFF).min() for g in (earlier, later)]
        back, ahead = np.sqrt(np.abs(sums)) / _BLOCK
        if back < 0.7 * block.std():
            # Two grey levels of the error are the noise.
            ratios.append((ahead + 2) / (back + 2))
    return ratios
