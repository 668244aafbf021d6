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

# A speed is taken over so many seconds, and is trusted for so many.
_SPEED_SECONDS, _STEADY_SECONDS = 0.2, 0.4
# In the box's sizes a second, and at most.
_FASTEST, _MOST_GROWTH = 6, 0.4
_GUESS_SECONDS = 0.3


class _Sighting(NamedTuple):
    time: float
    box: Array
    score: float
    guessed: bool
    shot: int


class Extend(Node):
    """Report each track in its gaps, and for a while before its first sighting and after its last.

    The box then takes in where the object was seen and where it was heading, and grows with the
    time since. It is for covering: a box may be too large, and should never be too small.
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
    sure_score: float = Param(
        0.6,
        doc="A track is sure near a sighting that scores at least this. Raise it to extend "
        "fewer tracks.",
    )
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
        None,
        ge=0,
        doc="The most seconds by which it may delay the results. With null, it takes all that "
        "it needs.",
    )
    hold_back: int = hold_back_param(120)

    def start(self) -> None:
        self._span = max(self.max_gap_seconds, self.guessed_gap_seconds, self.size_seconds)
        self._span = max(self._span, self.seconds, self.weak_seconds)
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
        ahead = 0 if frame.photo else min(self._span, self._allowed)
        return starmap(self._extended, self._waiting.due(frame, self._shot, ahead))

    def flush(self) -> Iterator[Tracks]:
        return starmap(self._extended, self._waiting.rest())

    @property
    def _allowed(self) -> float:
        return self._span if self.look_ahead is None else self.look_ahead

    def _extended(self, frame: Frame, shot: int) -> Tracks:
        rows = []
        for key, own in list(self._sightings.items()):
            while own and own[0].time < frame.time - self._span - _SPEED_SECONDS:
                own.popleft()
            if not own:
                del self._sightings[key]
            elif found := self._place(list(own), frame, shot):
                rows.append((key, *found))
        keys, boxes, scores, seen, guessed = zip(*rows, strict=True) if rows else [()] * 5
        return Tracks(boxes, keys, confidence=scores, seen=seen, guessed=np.array(guessed, bool))

    def _place(
        self, own: list[_Sighting], frame: Frame, shot: int
    ) -> tuple[Array, float, bool, bool] | None:
        """The box, its score, and whether it is seen and guessed. None if it is not reported."""
        now, slack = frame.time, TIME_SLACK * frame.dt * (not frame.photo)
        split = bisect_left(own, now, key=lambda sighting: sighting.time)
        before, after = own[:split][::-1], own[split:]
        if after and after[0].time == now:
            here = after[0]
            box = _with_neighbours(here, own) if here.guessed else self._at_usual_size(here, own)
            return box, here.score, not here.guessed, here.guessed
        if frame.photo:
            return None
        is_sure = any(sighting.score >= self.sure_score for sighting in own)
        # A cut may be a false alarm, so a track reaches a little way across it.
        is_this_shot = own[0].shot <= shot <= own[-1].shot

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
            boxes = [box for side in near for box in (side[0].box, _heading(side, now))]
        if not boxes:
            return None
        factor = 1 + min(self.growth * abs(nearest.time - now), _MOST_GROWTH)
        return hull(geometry.scaled(np.array(boxes), factor)), nearest.score, False, nearest.guessed

    def _at_usual_size(self, here: _Sighting, own: list[_Sighting]) -> Array:
        """A detector's box shrinks to what it sees of a face that is turned or half hidden."""
        near = [
            s.box for s in own if abs(s.time - here.time) <= self.size_seconds and not s.guessed
        ]
        if len(near) < 2:
            return here.box
        usual = np.median(geometry.sizes(np.array(near)), axis=0)
        lacking = (usual - geometry.sizes(here.box[None])[0]).clip(0)
        # It is not known on which side the rest lies.
        return np.asarray(here.box + np.concatenate([-lacking, lacking]))


def _with_neighbours(guess: _Sighting, sightings: list[_Sighting]) -> Array:
    """One guess can be far off, so it takes in the median of those just before and after it."""
    reach = min(guess.time - sightings[0].time, sightings[-1].time - guess.time, _GUESS_SECONDS)
    near = [s.box for s in sightings if abs(s.time - guess.time) <= reach]
    return hull(np.array([guess.box, np.median(near, axis=0)]))


def _heading(sightings: list[_Sighting], now: float) -> Array:
    """Where the box would be by now. The nearest sighting comes first."""
    last = sightings[0]
    if len(sightings) == 1:
        return last.box
    other = min(sightings[1:], key=lambda own: abs(abs(own.time - last.time) - _SPEED_SECONDS))
    start, end = geometry.centres(np.array([other.box, last.box]))
    limit = _FASTEST * geometry.sizes(last.box[None])[0]
    speed = ((end - start) / (last.time - other.time)).clip(-limit, limit)
    seconds = np.clip(now - last.time, -_STEADY_SECONDS, _STEADY_SECONDS)
    return np.asarray(last.box + np.tile(speed * seconds, 2))
