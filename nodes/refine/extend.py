"""Reports a track wherever its object may be, also before and after it is seen."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import starmap
from typing import Annotated, NamedTuple

import numpy as np

from visiongraph import Columns, Frame, Node, Param, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK, Array, LookAhead, hold_back_param

from ..maths.hulls import hull
from .window import delay

# A velocity is measured over the first time, and extrapolated for at most the second.
_VELOCITY_SECONDS, _STEADY_SECONDS = 0.2, 0.4
# The greatest velocity, in box sizes a second, and the greatest growth, as a share of the size.
_MAX_VELOCITY, _MAX_GROWTH = 6, 0.4
_GUESS_SECONDS = 0.3


class _Sighting(NamedTuple):
    time: float
    box: Array
    score: float
    guessed: bool
    shot: int


class Extend(Node):
    """Report each track in its gaps, and for a while before its first sighting and after its last.

    The box is interpolated or extrapolated, takes in the nearest sighting, and grows with the time
    since. It is meant for redaction: a box may be too large, and should never be too small.
    """

    seconds: float = Param(
        0.5,
        ge=0,
        le=600,
        doc="How long a sure track is reported before its first sighting and after its last.",
    )
    weak_seconds: float = Param(
        0.12, ge=0, le=600, doc="How long a track that is not sure is reported before and after."
    )
    sure_score: float = Param(0.6, doc="A track is sure near a sighting that scores at least this.")
    max_gap_seconds: float = Param(
        2.0,
        ge=0,
        le=600,
        doc="The longest gap in a sure track that is bridged. Raising it delays the results more.",
    )
    guessed_gap_seconds: float = Param(
        1.0,
        ge=0,
        le=600,
        doc="The longest gap that is bridged between two heads that `fuse.heads` has guessed.",
    )
    growth: float = Param(
        0.6, ge=0, le=100, doc="The share of its size that an unseen box gains in a second."
    )
    size_seconds: float = Param(
        1.0,
        ge=0,
        le=600,
        doc="A seen box is made at least as large as it usually is within this time.",
    )
    look_ahead: float | None = Param(
        None, ge=0, doc="The most seconds by which it may delay the results. null is no limit."
    )
    hold_back: int = hold_back_param(120)

    def start(self) -> None:
        gaps = self.max_gap_seconds, self.guessed_gap_seconds
        self._span = max(*gaps, self.size_seconds, self.seconds, self.weak_seconds)
        self._waiting = LookAhead[int](self.hold_back)
        self._sightings: dict[int, deque[_Sighting]] = defaultdict(deque)
        self._shot = 0

    def after_cut(self) -> None:
        self._shot += 1

    def process(
        self, tracks: Tracks, frame: Frame
    ) -> Iterator[Annotated[Tracks, Columns("guessed", internal=True)]]:
        self._shot += bool(frame.photo)
        seen = tracks[tracks.seen]
        guessed = seen.column_like("guessed", seen.seen).tolist()
        rows = zip(seen.ids.tolist(), seen.boxes, seen.confidence.tolist(), guessed, strict=True)
        for key, box, score, is_guess in rows:
            self._sightings[key].append(_Sighting(frame.time, box, score, is_guess, self._shot))
        ahead = delay(frame, self._span, self.look_ahead)
        return starmap(self._extended, self._waiting.due(frame, self._shot, ahead))

    def flush(self) -> Iterator[Tracks]:
        return starmap(self._extended, self._waiting.rest())

    def _extended(self, frame: Frame, shot: int) -> Tracks:
        rows = []
        for key, history in list(self._sightings.items()):
            while history and history[0].time < frame.time - self._span - _VELOCITY_SECONDS:
                history.popleft()
            if not history:
                del self._sightings[key]
            elif found := self._place(list(history), frame, shot):
                rows.append((key, *found))
        keys, boxes, scores, seen, guessed = zip(*rows, strict=True) if rows else [()] * 5
        return Tracks(boxes, keys, confidence=scores, seen=seen, guessed=np.array(guessed, bool))

    def _place(
        self, history: list[_Sighting], frame: Frame, shot: int
    ) -> tuple[Array, float, bool, bool] | None:
        """Return the box, its score, and whether it is seen and guessed; None if not reported."""
        now, slack = frame.time, TIME_SLACK * frame.dt * (not frame.photo)
        split = bisect_left(history, now, key=lambda sighting: sighting.time)
        before, after = history[:split][::-1], history[split:]
        if after and after[0].time == now:
            here = after[0]
            box = (
                _with_neighbours(here, history)
                if here.guessed
                else self._at_usual_size(here, history)
            )
            return box, here.score, not here.guessed, here.guessed
        if frame.photo:
            return None
        is_sure = any(sighting.score >= self.sure_score for sighting in history)
        # A cut may be a false alarm, so a track reaches a little way across it.
        is_this_shot = history[0].shot <= shot <= history[-1].shot

        def reach(end: _Sighting) -> float:
            goes_far = is_sure and is_this_shot and not end.guessed
            return (self.seconds if goes_far else self.weak_seconds) + slack

        sides = [side for side in (before, after) if side]
        nearest = min((side[0] for side in sides), key=lambda sighting: abs(sighting.time - now))
        gap = after[0].time - before[0].time if len(sides) == 2 else np.inf
        is_guess = all(side[0].guessed for side in sides)
        weak_gap = self.guessed_gap_seconds if is_guess else 2 * self.weak_seconds
        if gap <= (self.max_gap_seconds if is_sure else weak_gap) + slack:
            share = (now - before[0].time) / gap
            boxes = [(1 - share) * before[0].box + share * after[0].box]
            boxes += [s[0].box for s in sides if abs(s[0].time - now) <= reach(s[0])]
        else:
            near = (side for side in sides if abs(side[0].time - now) <= reach(side[0]))
            boxes = [box for side in near for box in (side[0].box, _extrapolated(side, now))]
        if not boxes:
            return None
        factor = 1 + min(self.growth * abs(nearest.time - now), _MAX_GROWTH)
        return hull(geometry.scaled(np.array(boxes), factor)), nearest.score, False, nearest.guessed

    def _at_usual_size(self, here: _Sighting, history: list[_Sighting]) -> Array:
        """Pad a box to the track's median size, since it shrinks on a turned or occluded face."""
        near = [
            s.box for s in history if abs(s.time - here.time) <= self.size_seconds and not s.guessed
        ]
        if len(near) < 2:
            return here.box
        usual = np.median(geometry.sizes(np.array(near)), axis=0)
        lacking = (usual - geometry.sizes(here.box[None])[0]).clip(0)
        # It is not known on which side the rest lies.
        return np.asarray(here.box + np.concatenate([-lacking, lacking]))


def _with_neighbours(guess: _Sighting, sightings: list[_Sighting]) -> Array:
    """Widen a guessed box, which can be far off, to the median of those just around it."""
    reach = min(guess.time - sightings[0].time, sightings[-1].time - guess.time, _GUESS_SECONDS)
    near = [s.box for s in sightings if abs(s.time - guess.time) <= reach]
    return hull(np.array([guess.box, np.median(near, axis=0)]))


def _extrapolated(sightings: list[_Sighting], now: float) -> Array:
    """Extrapolate the box to `now` at constant velocity. The nearest sighting comes first."""
    last = sightings[0]
    if len(sightings) == 1:
        return last.box
    other = min(sightings[1:], key=lambda s: abs(abs(s.time - last.time) - _VELOCITY_SECONDS))
    start, end = geometry.centres(np.array([other.box, last.box]))
    limit = _MAX_VELOCITY * geometry.sizes(last.box[None])[0]
    velocity = ((end - start) / (last.time - other.time)).clip(-limit, limit)
    seconds = np.clip(now - last.time, -_STEADY_SECONDS, _STEADY_SECONDS)
    return np.asarray(last.box + np.tile(velocity * seconds, 2))
