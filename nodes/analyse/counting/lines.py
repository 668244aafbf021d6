"""Counts the tracks that cross lines."""

from dataclasses import dataclass

import numpy as np

from visiongraph import Frame, NumberedTracks, Param
from visiongraph.toolkit import Array

from ...declarations.places import Shape
from .counter import Counting
from .tally import Event, Tally


def _normal_and_directions(line: Array) -> tuple[Array, tuple[str, str]]:
    """Return the line's normal, and the names for crossing against it and along it."""
    along = (line[1] - line[0]) / np.linalg.norm(line[1] - line[0])
    normal = np.array([along[1], -along[0]])
    if abs(normal[0]) >= abs(normal[1]):
        return normal * np.sign(normal[0]), ("leftward", "rightward")
    return normal * np.sign(normal[1]), ("upward", "downward")


@dataclass
class _Passage:
    """The state of one track at one line."""

    point: Array
    side: bool
    """The side that the track was last clearly on, or started on."""
    through: bool = False
    """Whether the track last changed sides between the line's ends."""


class Lines(Counting):
    """Count the tracks that cross each line (a tripwire), by direction.

    A line is `[x1, y1, x2, y2]`, in pixels, or in shares of the picture if all lie from 0 to 1. The
    directions are leftward and rightward, or for a flat line upward and downward. A crossing counts
    once the track is clear of the line (hysteresis), so jitter on it counts once.
    """

    lines: dict[str, Shape] = Param(
        {}, doc="The lines, each with a name and two ends, as in {door: [0.4, 0, 0.4, 1]}."
    )

    def check_params(self) -> None:
        for name, line in self.lines.items():
            ends = np.reshape(line, (-1, 2))
            if len(ends) != 2 or not 0 < np.linalg.norm(ends[1] - ends[0]) < np.inf:
                raise ValueError(f"the line '{name}' needs two different ends, as [x1, y1, x2, y2]")

    def start(self) -> None:
        super().start()
        self._ends = {name: np.reshape(line, (2, 2)) for name, line in self.lines.items()}
        self._passages: dict[tuple[str, int], _Passage] = {}
        self._totals: dict[str, dict[str, float]] = {}

    def process(self, tracks: NumberedTracks, frame: Frame) -> Tally:
        lines = self.outlines(self._ends, frame)
        present, sightings, events = set(tracks.ids.tolist()), self.sightings(tracks, frame), []
        self._passages = {at: p for at, p in self._passages.items() if at[1] in present}
        for name, line in lines.items():
            normal, directions = _normal_and_directions(line)
            totals = self._totals.setdefault(name, dict.fromkeys(directions, 0))
            for key, number, point, margin, is_doubtful in sightings:
                now = float((point - line[0]) @ normal)
                if is_doubtful and abs(now) < margin and (name, key) not in self._passages:
                    # The side on which this track starts is not known yet.
                    continue
                passage = self._passages.setdefault((name, key), _Passage(point, now > 0))
                before = float((passage.point - line[0]) @ normal)
                if (before > 0) != (now > 0):
                    met = passage.point + before / (before - now) * (point - passage.point)
                    passage.through = bool((met - line[0]) @ (met - line[1]) <= 0)
                passage.point = point
                if (now > 0) != passage.side and abs(now) >= margin:
                    passage.side = now > 0
                    if passage.through:
                        totals[directions[passage.side]] += 1
                        events.append(Event(number, name, directions[passage.side]))
        tally = Tally(tuple(events), {name: dict(t) for name, t in self._totals.items()}, lines)
        return self.with_split(tally, tracks, frame)
