"""Finds motion that is too fast for frame skipping, from the pictures alone."""

import math
from collections import deque

import cv2
import numpy as np

from visiongraph import Frame, Image, Node, Param
from visiongraph.toolkit import Array

from ..maths.pictures.similarity import local_range
from ..maths.pictures.small import differ, sampled_grey

_SIZE = 128, 96
# A pixel has changed if it differs by more than this many grey levels.
_CHANGE = 20
# If more of the picture changes, the camera has moved or the light has flickered.
_MOST_CHANGED = 0.4
# A fast object makes up a third of the change in three frames, and a walker's legs far less.
_MIN_SHARE, _MIN_PIXELS = 0.15, 16
_MOST_FRAMES, _MOST_HOLDS = 17, 5


def has_fast_object(first: Array, middle: Array, last: Array) -> bool:
    """Whether an object covers a place in the middle frame only (three-frame differencing)."""
    if not differ(middle, last, _CHANGE):
        return False
    arrived, left = cv2.absdiff(first, middle), cv2.absdiff(middle, last)
    brief = (left > _CHANGE) & (cv2.absdiff(first, last) < _CHANGE / 2)
    brief &= cv2.inRange(middle, *local_range(first, _CHANGE)) == 0
    # The opening removes noise and rain.
    solid = cv2.morphologyEx(brief.view(np.uint8), cv2.MORPH_OPEN, np.ones((2, 2), np.uint8))
    if cv2.countNonZero(solid) < _MIN_PIXELS:
        return False
    changed = cv2.max(arrived, left) > _CHANGE
    if changed.mean() > _MOST_CHANGED:
        return False
    # Each moving region is judged alone, so that a slow crowd does not hide one fast object.
    regions = cv2.connectedComponents(cv2.dilate(changed.view(np.uint8), np.ones((5, 5))))[1]
    areas = np.bincount(regions[changed])
    briefly = np.bincount(regions[brief & (solid > 0)], minlength=len(areas))
    return bool(briefly[briefly > _MIN_SHARE * areas].sum() >= _MIN_PIXELS)


class FastMotion(Node):
    """Ask for a detector run on every frame while something moves fast, as in a time-lapse.

    It is meant for the `now` of `schedule.every`. It uses frame differencing on small copies of
    the pictures, so it needs no track, but a camera that stands nearly still. It needs more
    frames a second than `max_speed`; at fewer, `looks` of 10 runs the detector on each anyway.
    """

    max_speed: float = Param(
        8.0,
        ge=1,
        doc="The velocity that counts as fast, roughly, in an object's own widths a second. With "
        ".inf, nothing does.",
    )
    hold_seconds: float = Param(
        0.15,
        ge=0,
        doc="Each frame with fast motion keeps the result true for this much longer, up to five "
        "times as long.",
    )

    def start(self) -> None:
        self._recent = deque[Array](maxlen=_MOST_FRAMES)
        self._until = -math.inf

    def after_cut(self) -> None:
        self.start()

    def process(self, frame: Frame, image: Image | None = None) -> bool:
        if image is None or math.isinf(self.max_speed):
            return False
        recent = self._recent
        recent.append(sampled_grey(image, frame, _SIZE))
        # An object at `max_speed` moves by half its width in this many frames.
        frames = 0.5 / (self.max_speed * frame.dt)
        step = min(round(frames), (len(recent) - 1) // 2)
        if step and has_fast_object(recent[-1 - 2 * step], recent[-1 - step], recent[-1]):
            longest = frame.time + _MOST_HOLDS * self.hold_seconds
            self._until = min(max(self._until, frame.time) + self.hold_seconds, longest)
        return frame.time <= self._until
