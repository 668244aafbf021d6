"""Counts the tracks in zones, and how long they stay."""

import cv2
import numpy as np

from visiongraph import Frame, NumberedTracks, Param

from ...declarations.places import Shape, area_fault, corners_of
from .counter import Counting
from .tally import Event, Tally

_MEASURES = "inside", "entered", "most", "seconds"


class Zones(Counting):
    """Count who enters and leaves each zone, with its occupancy and each track's dwell time.

    A zone is a box `[x1, y1, x2, y2]` or a polygon of corners `[x, y]`, in pixels, or in shares of
    the picture if all lie from 0 to 1. Its totals are the tracks in view `inside` now, how many
    have `entered`, the `most` at once, and the `seconds` that all have spent there. A track that is
    occluded in a zone stays there, and one that ends there leaves it when it was last shown.
    """

    zones: dict[str, Shape] = Param(
        {},
        doc="The zones, each with a name and a box or a polygon, as in {till: [0.5, 0.5, 1, 1]}.",
    )

    def check_params(self) -> None:
        for name, zone in self.zones.items():
            if fault := area_fault(corners_of(zone)):
                raise ValueError(f"the zone '{name}' {fault}")

    def start(self) -> None:
        super().start()
        self._corners = {name: corners_of(zone) for name, zone in self.zones.items()}
        for name, corners in self._corners.items():
            if np.ndim(self.zones[name]) == 1 and (corners[2] < corners[0]).any():
                self.warn(
                    f"the zone '{name}' ends before it begins. It is read as two corners, and not "
                    "as a corner and a size."
                )
        self._visits: dict[str, dict[int, tuple[int, float, Frame]]] = {n: {} for n in self.zones}
        """For each zone and track: the public id, the time of entry, and the last frame there."""
        self._totals: dict[str, dict[str, float]] = {
            name: dict.fromkeys(_MEASURES, 0) for name in self.zones
        }

    def process(self, tracks: NumberedTracks, frame: Frame) -> Tally:
        zones = self.outlines(self._corners, frame)
        present, sightings, events = set(tracks.ids.tolist()), self.sightings(tracks, frame), []
        for name, corners in zones.items():
            visits, totals = self._visits[name], self._totals[name]
            leaving, inside = [key for key in visits if key not in present], 0
            for key, number, point, margin, _ in sightings:
                depth = cv2.pointPolygonTest(corners.astype(np.float32), point.tolist(), True)
                if key not in visits and depth >= 0:
                    visits[key] = number, frame.time, frame
                    totals["entered"] += 1
                    events.append(Event(number, name, "enter"))
                elif key in visits:
                    totals["seconds"] += frame.time - visits[key][2].time
                    visits[key] = number, visits[key][1], frame
                    leaving += [key] * bool(depth < -margin)
                inside += key in visits and key not in leaving
            events += [_exit(name, "leave", *visits.pop(key)) for key in leaving]
            totals["inside"], totals["most"] = inside, max(totals["most"], inside)
        staying = tuple(
            _exit(name, "end" if last is frame else "leave", number, first, last)
            for name, visits in self._visits.items()
            for number, first, last in visits.values()
        )
        tally = Tally(tuple(events), {n: dict(t) for n, t in self._totals.items()}, zones, staying)
        return self.with_split(tally, tracks, frame)


def _exit(zone: str, kind: str, number: int, entered: float, last: Frame) -> Event:
    return Event(number, zone, kind, round(last.time - entered, 3), last)
