"""What all tracks together tell about the footage and its detector."""

import math
from typing import NamedTuple

import numpy as np

from visiongraph import Tracks
from visiongraph.toolkit import Array, kernel

from . import bank as b

_MEMORY_SECONDS = 5.0
_FIRST_ERROR = 0.07
# Events are rare, so their shares go by the last so many of them and not by time.
_MEMORY_EVENTS = 40
_PROVEN_HITS = 3
_WEIGHT, _MISSED, _RETURNED = range(3)
# The steady filter's error over an agile one's, in a calm scene and in a lively one.
_CALM, _LIVELY = 1.2, 1.5
# The outer model's error across, in box widths, where it lags and where it has lost the objects.
_LAGGING, _LOST = 0.25, 0.4
_USUAL_PERIOD, _PER_SECOND_OF_PERIOD = 0.1, 4.0

SCENE = "scene_motion"
"""The column with the scene's `Motion`."""


class Motion(NamedTuple):
    agility: float = 0.0
    """How far from steady things move, from 0 to 1."""
    returns: float = 0.0
    """The share of missed objects that come back."""

    @property
    def roaming(self) -> float:
        """Near 1 where a lost object is likely to come back, but not where it was heading."""
        return self.agility**6 * self.returns**2


@kernel("float64[:, ::1]", "float64[::1]", "const float64[:, :, ::1]", "float64")
def _learn(scene: Array, sums: Array, banks: Array, dt: float) -> float:
    """Take in what happened to each track on the frame before. Return the agility."""
    estimates = scene[b.COUNTS]
    # The memory fades only while there are tracks to learn from.
    fading = math.exp(-dt / _MEMORY_SECONDS)
    sums[_WEIGHT] = 1 + (sums[_WEIGHT] - 1) * fading if len(banks) else sums[_WEIGHT]
    for bank in banks:
        counts = bank[b.COUNTS]
        if not (counts[b.HITS] >= _PROVEN_HITS and counts[b.EVENT]):
            continue
        is_missed = counts[b.EVENT] == b.FIRST_MISS
        sums[_RETURNED] += counts[b.EVENT] == b.RETURN
        if is_missed:
            sums[_MISSED] += 1 - sums[_MISSED] / _MEMORY_EVENTS
            sums[_RETURNED] *= 1 - 1 / _MEMORY_EVENTS
        sums[_WEIGHT] += 1
        rate = 1 / sums[_WEIGHT]
        estimates[b.SCENE_MISSES] += rate * (is_missed - estimates[b.SCENE_MISSES])
        estimates[b.SCENE_SCORE] += rate * (counts[b.SCORE] - estimates[b.SCENE_SCORE])
        for k in range(b.EXPERTS):
            for i in range(3):
                error = bank[k, b.ERROR + i]
                scene[k, b.SCENE_ERROR + i] += rate * (error - scene[k, b.SCENE_ERROR + i])
    estimates[b.SCENE_RETURNS] = min((sums[_RETURNED] + 1) / (sums[_MISSED] + 2), 1)
    estimates[b.EVIDENCE] = sums[_WEIGHT]
    errors = scene[:, b.SCENE_ERROR :].sum(axis=1)
    ratio = errors[b.STEADY] / min(errors[b.AGILE], errors[b.MEDIUM])
    # Between rare detections, even a walker strays from a straight line.
    ratio -= _PER_SECOND_OF_PERIOD * max(estimates[b.PERIOD] - _USUAL_PERIOD, 0)
    # In a time-lapse, no filter can smooth anything, and the outer one is far behind.
    lag = (scene[b.OUTER, b.SCENE_ERROR] - _LAGGING) / (_LOST - _LAGGING)
    return float(min(max((ratio - _CALM) / (_LIVELY - _CALM), lag, 0), 1))


def motion_of(tracks: Tracks) -> Motion:
    """Return what is known of the scene. The first row is read, since a newborn track has none."""
    if SCENE not in tracks or not len(tracks) or np.isnan(tracks[SCENE][0, 0]):
        return Motion()
    return Motion(*tracks[SCENE][0].tolist())


class SceneEstimates:
    """Running means over all tracks, in the layout of one track's bank.

    They are each filter's error, the usual score, how often a track is missed, and how often it
    then returns.
    """

    def __init__(self) -> None:
        _learn.load()
        self.bank = np.zeros(b.SHAPE)
        self.bank[: b.EXPERTS, b.SCENE_ERROR :] = _FIRST_ERROR
        self.bank[b.COUNTS, [b.SCENE_SCORE, b.SCENE_MISSES]] = 0.9, 0.05
        self._sums = np.array([1.0, 0, 0])
        self.motion = Motion()

    def update(self, banks: Array, dt: float, period: float) -> None:
        """`period` is the time between the detector's last two runs."""
        self.bank[b.COUNTS, b.PERIOD] = period
        agility = _learn(self.bank, self._sums, banks, dt)
        self.motion = Motion(agility, self.bank[b.COUNTS, b.SCENE_RETURNS])
