"""Monotonic times for a video's frames, whatever its timestamps (PTS) do."""

import logging
import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

log = logging.getLogger(__name__)
T = TypeVar("T")

_GAP_SECONDS, _GAP_FRAMES = 1.0, 8
# In a broadcast format, a longer step is more likely a discontinuity than a pause.
_NEW_CLOCK_SECONDS = 3600.0
# A jump of this many frame periods is an outlier unless the following frames confirm it.
_LEAP_FRAMES, _CONFIRMING_FRAMES = 2.5, 6


class Clock:
    def __init__(self, period: float, restarts: bool) -> None:
        self._period = period
        self._longest = max(_NEW_CLOCK_SECONDS, _GAP_FRAMES * period) if restarts else math.inf
        self._last: float | None = None
        self._offset: float | None = None
        self._offset_before: float | None = None
        self._gap: tuple[float, float] | None = None
        """The start and end of the first long gap between frames."""
        self._stray: float | None = None
        """The time of the first frame whose stamp was out of line with those on both sides."""
        self._closed: tuple[float, float] | None = None
        """The length and time of the first jump ahead that was taken for a new clock."""

    def warn(self, name: str) -> None:
        """Log what was irregular in the timestamps so far."""
        if self._gap:
            log.warning("%s has no frame from %.1f s to %.1f s.", name, *self._gap)
        if self._closed:
            message = (
                "The timestamps of %s jump ahead by %.0f s at %.1f s. That is taken for a new "
                "clock, so if the recording paused there, all later times are too early."
            )
            log.warning(message, name, *self._closed)
        if self._stray is not None:
            log.warning("%s has a wrong timestamp at %.1f s, which is ignored.", name, self._stray)

    def timed(self, stamped: Iterable[tuple[float | None, T]]) -> Iterator[tuple[float, T]]:
        """Replace each value's timestamp with its time from 0."""
        coming, ahead = iter(stamped), deque[tuple[float | None, T]]()
        while item := ahead.popleft() if ahead else next(coming, None):
            stamp, value = item
            if stamp is not None and self._step(stamp, self._offset) > _LEAP_FRAMES * self._period:
                ahead.extend(islice(coming, _CONFIRMING_FRAMES - len(ahead)))
                later = (other for other, _ in ahead if other is not None and other < stamp)
                if any(self._step(other, self._offset) > 0 for other in later):
                    stamp = None
                    self._stray = self._stray or (self._last or 0) + self._period
            yield self.tick(stamp), value

    def tick(self, stamp: float | None) -> float:
        last = self._last
        time = 0.0 if last is None else last + self._period
        if stamp is not None:
            leap = _LEAP_FRAMES * self._period
            step_before = self._step(stamp, self._offset_before)
            if 0 < step_before < leap < abs(self._step(stamp, self._offset)):
                # The timestamps have returned to the offset that they had before a jump.
                self._offset, self._offset_before = self._offset_before, None
                self._stray = self._stray or last
            step = self._step(stamp, self._offset)
            if last is not None and self._offset is not None and 0 < step < self._longest:
                time = stamp - self._offset
                if not self._gap and step > max(_GAP_SECONDS, _GAP_FRAMES * self._period):
                    self._gap = last, time
            else:
                if step >= self._longest:
                    self._closed = self._closed or (step, time)
                if self._offset_before is None:
                    self._offset_before = self._offset
                self._offset = stamp - time
        self._last = time
        return time

    def _step(self, stamp: float, offset: float | None) -> float:
        return math.nan if offset is None or self._last is None else stamp - offset - self._last
