"""Motion gating: the detector rests while nothing moves."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import Frame, Image, Mask, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK, Array

from ..maths.pictures.background_model import BackgroundModel
from ..maths.pictures.resizing import resized
from ..maths.pictures.small import halved_grey

# What has stopped becomes background after the first of these, and is looked at for the second
# longer. Together they span a detector's search for small objects, and a new track's trial.
_ABSORB_SECONDS, _SETTLE_SECONDS = 1.0, 1.0
_ADAPT_SECONDS = 2.0
# If more of the picture is foreground, the camera has moved.
_MOST_MOVED = 0.25
# Light that has changed by this factor may show what could not be seen.
_OTHER_LIGHT = 1.5
_SAME_PLACE = 0.7
_SPECK = np.ones((2, 2), np.uint8)


class Look(NamedTuple):
    out: bool
    mask: Mask | None


class Rest(Node):
    """Let a detector rest while nothing moves (motion gating), and tell it where to look.

    The result is `due`, as from `schedule.every`, less the runs that would find nothing new. It
    subtracts the background from a small grey picture, as `segment.background` does, and so passes
    over sensor noise and slow changes of the light. There is no rest just after the start or a cut,
    nor while the camera moves, nor while one of the manager's `tracks` of the frame before is new,
    moves or is missed. `mask` marks what has moved, and all tracks. It is None when all of the
    picture is to be searched.
    """

    check_seconds: float = Param(
        1.0,
        ge=0,
        le=2,
        doc="How often all of the picture is searched while something moves or is tracked, so "
        "that whoever stands still keeps a track. At 0, the detector never rests.",
    )
    empty_seconds: float = Param(
        10.0, ge=0, doc="How often it is searched while nothing moves and nothing is tracked."
    )
    rate: float = Param(
        5.0, gt=0, doc="The rate of `due`. With .inf, which asks for every frame, there is no rest."
    )
    noise: float = Param(
        2.5,
        gt=0,
        le=255,
        doc="The least standard deviation of a pixel, in grey levels. Raise it to rest more.",
    )
    short_side: int = Param(
        144,
        ge=16,
        le=4096,
        doc="The working picture's shorter side, on which an object must be 2 pixels wide to wake "
        "the detector.",
    )

    def start(self) -> None:
        self._model = BackgroundModel(_ADAPT_SECONDS, _ABSORB_SECONDS, noise=self.noise)
        self._learned = self._searched = self._all_until = self._awake_until = -math.inf
        self._moved_at: Array = np.empty((0, 0))
        self._light = 0.0
        self._settled = Tracks.empty()

    def after_cut(self) -> None:
        self.start()

    def process(self, due: bool, tracks: Tracks, frame: Frame, image: Image | None = None) -> Look:
        is_off = not self.check_seconds or math.isinf(self.rate) or frame.photo
        if not due or image is None or is_off:
            return Look(due, None)
        time, grey = frame.time, halved_grey(image)
        small = resized(grey, min(self.short_side, *grey.size))
        self._watch(small, time)
        if self._are_unsettled(tracks):
            self._awake_until = time + _SETTLE_SECONDS
        is_awake = time <= self._awake_until
        period = self.check_seconds if is_awake or len(tracks) else self.empty_seconds
        if time <= self._all_until or time + TIME_SLACK * frame.dt >= self._searched + period:
            self._searched = time
            return Look(True, None)
        if not is_awake:
            return Look(False, None)
        wanted = self._moved_at >= time - _SETTLE_SECONDS
        for window in small.windows(tracks.boxes):
            wanted[window] = True
        return Look(bool(wanted.any()), Mask(wanted, small.scale, view=small.view))

    def _watch(self, small: Image, time: float) -> None:
        """Note what has moved, or that everything has."""
        foreground = self._model.update(small, time - self._learned).uint8
        self._learned = time
        moved: Array = cv2.morphologyEx(foreground, cv2.MORPH_OPEN, _SPECK)
        count, light = cv2.countNonZero(moved), cv2.mean(small.pixels)[0] + 1
        if self._moved_at.shape != moved.shape:
            self._moved_at = np.full(moved.shape, -math.inf)
        if count:
            self._moved_at[moved > 0], self._awake_until = time, time + _SETTLE_SECONDS
        is_same_light = light / _OTHER_LIGHT < self._light < light * _OTHER_LIGHT
        if self._model.is_new or count > _MOST_MOVED * moved.size or not is_same_light:
            self._all_until, self._light = time + _SETTLE_SECONDS, light

    def _are_unsettled(self, tracks: Tracks) -> bool:
        """Whether a track is new, has moved, or was missed by the detector's last run."""
        found = tracks.seen | tracks.column_like("unchecked", tracks.seen)
        found &= tracks.status == Status.CONFIRMED.value
        before = self._settled
        if found.all() and np.array_equal(tracks.ids, before.ids):
            # Something too faint for the background model may still be seen by the detector.
            overlaps = geometry.iou(tracks.boxes, before.boxes).diagonal()
            if np.all(overlaps >= _SAME_PLACE):
                return False
        self._settled = tracks
        return True
