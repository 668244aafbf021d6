"""Finds the value of a further input that goes with each frame of the main one."""

import math
from collections.abc import Collection
from contextlib import closing
from typing import Any

from ..errors import InputError, log
from ..media.source import Moment, Moments, Source
from ..messages.frame import DEFAULT_FPS
from ..storage.recording import Recording
from .detections_in import DetectionsFile

# Matroska rounds timestamps to milliseconds.
_ROUNDING_SECONDS = 0.002


def choose_pairing(
    main: Source, further: Collection[Source], fps: float | None, run_fps: float
) -> Source | None:
    """Marks the further inputs that are paired by time. `fps` is the rate that the user gave.

    Returns the input whose timestamps are the run's, or None if its frames are evenly spaced.
    """
    timed = [source for source in further if _has_time(source)]
    # A label file counts the frames of its footage, whatever their rate.
    is_timed = _has_time(main) or (fps is not None and not isinstance(main, DetectionsFile))
    leader = main if is_timed or not timed else timed[0]
    is_retimed = fps is not None or (leader is not main and main.fps is not None)
    for source in timed:
        if source is leader:
            continue
        is_replay = isinstance(source, Recording) or isinstance(leader, Recording)
        # Where the leader's rate is corrected, so is that of an input that claims the same.
        if is_retimed and _is_same_rate(source.fps, leader.fps):
            continue
        # A recording has the frame numbers of the run that made it.
        rates = leader.fps or DEFAULT_FPS, run_fps
        if is_replay and any(_is_same_rate(source.fps, rate) for rate in rates):
            continue
        source.paired_at = run_fps
        if is_replay:
            log.warning(
                "%s and %s have different frame rates, so they are paired by time. If the "
                "recording was made with --fps, give the same again.",
                *(leader.name, source.name),
            )
    return None if is_retimed else leader


def _has_time(source: Source) -> bool:
    is_numbered = source.still or source.unrelated or isinstance(source, DetectionsFile)
    return source.live or (source.fps is not None and not is_numbered)


def _is_same_rate(one: float | None, other: float | None) -> bool:
    return one is not None and other is not None and math.isclose(one, other, rel_tol=0.005)


class ByNumber:
    """Pairs a further input by frame number. Frames must be asked for in order."""

    def __init__(self, source: Source, name: str, wanted: range) -> None:
        self._source, self._name = source, name
        self._samples = source.samples(wanted)
        self.time: float | None = None
        """The timestamp of the last value in its input."""

    def at(self, index: int, time: float) -> Any:
        # A recording may hold other frames than those of the run.
        sample = next((sample for sample in self._samples if sample.index >= index), None)
        if sample is None:
            if self._source.after_end is None:
                raise InputError(f"{self._name} ends before the main input does.")
            return self._source.after_end
        if sample.index != index:
            raise InputError(
                f"{self._name} lacks frame {index}. Give the --frames that it was made with."
            )
        self.time = sample.time
        return sample.value

    def close(self) -> None:
        self._samples.close()


class ByTime:
    """Pairs a further input by time, giving the last frame that is not later, as a player does."""

    def __init__(self, source: Source, name: str, run_fps: float) -> None:
        self._name, self._source = name, source
        self._moments: Moments | None = None
        self._period = 1 / (source.fps or DEFAULT_FPS)
        self._slack = min(_ROUNDING_SECONDS, self._period / 4)
        # Two copies of a film at different rates end a little apart.
        self._grace = abs(self._period - 1 / run_fps)
        self._shown: Moment | None = None
        self._next: Moment | None = None
        self._end = 0.0
        self._value: Any = None

    def at(self, index: int, time: float) -> Any:
        reached, before = time + self._slack, self._shown
        self._moments = self._moments or self._source.moments(time)
        self._next = self._next or next(self._moments, None)
        while self._next and self._next.time <= reached:
            step = self._next.time - self._shown.time if self._shown else 0
            self._end = self._next.time + max(step, self._period)
            self._shown, self._next = self._next, next(self._moments, None)
        if self._next is None and reached >= self._end + self._grace:
            raise InputError(
                f"{self._name} ends before the main input does, at {self._end:.2f} s. "
                f"To stop there, give --frames :{index}."
            )
        if self._shown is None:
            raise InputError(f"{self._name} begins later than the run, which is at {time:.2f} s.")
        if self._shown is not before:
            self._value = self._shown.value()
        return self._value

    def close(self) -> None:
        if self._moments:
            self._moments.close()


class Still:
    """Pairs a single picture with every frame."""

    def __init__(self, source: Source) -> None:
        with closing(source.samples(range(1))) as samples:
            self._value = next(samples).value

    def at(self, index: int, time: float) -> Any:
        return self._value

    def close(self) -> None:
        pass


Pairing = ByNumber | ByTime | Still


def pairing(source: Source, wanted: range, name: str) -> Pairing:
    """The reader that pairs a further input with the main one. Errors call the input `name`."""
    if source.still:
        return Still(source)
    if source.paired_at:
        return ByTime(source, name, source.paired_at)
    return ByNumber(source, name, wanted)
