"""A row for each track."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from statistics import median

from visiongraph import Frame, Image, NumberedTracks, Param, Status, Tracks, geometry
from visiongraph.toolkit import class_of

from ..anchors import anchors
from ..pictures.best_pictures import BestPictures
from ..travel.odometer import Odometer
from ..writing import Writing, save_table
from .breakdown import unnamed_class_param
from .tally import Event, Tally

_SPEED_SECONDS, _KM_H = 1.0, 3.6
_ALWAYS = "id", "class", "first_time", "last_time", "seconds", "distance_px"
_ON_THE_GROUND = "distance_m", "mean_speed_m_s", "mean_speed_km_h", "top_speed_m_s"


@dataclass(slots=True)
class _Life:
    first: float
    last: float = 0.0
    kind: str = ""
    pixels: float = 0.0
    metres: float | None = None
    speeds: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Their sum over time, that time, and the highest."""
    stays: dict[str, float] = field(default_factory=lambda: defaultdict(float))

    @property
    def mean_speed(self) -> float | None:
        """In metres a second."""
        total, seconds, _ = self.speeds
        return total / seconds if seconds else None


class TrackTable(Writing):
    """Write `NAME.csv`, with a row for each track: its class, its times, its way and its picture.

    Times are in seconds from the start of the input. After `analyse.speed` the row also has metres
    and speeds, and with `zones` the seconds in each zone. With `image`, the best picture of each
    track goes to `NAME/ID.jpg`. The report shows the table too.
    """

    name: str = Param(
        "track-table", doc="The name of the file, and of the subfolder for the pictures."
    )
    unnamed_class: str = unnamed_class_param()

    def written_files(self) -> list[str]:
        return [f"{self.name}.csv", f"{self.name}/"]

    def start(self) -> None:
        super().start()
        self._lives: dict[int, _Life] = {}
        self._odometers: dict[int, Odometer] = {}
        self._pictures: BestPictures | None = None
        self._zones: Tally | None = None

    def process(
        self,
        tracks: NumberedTracks,
        frame: Frame,
        image: Image | None = None,
        zones: Tally | None = None,
    ) -> None:
        if not self.claim():
            return
        self._pictures = self._pictures or BestPictures(self.folder / self.name)
        for number in self._odometers.keys() - {*tracks.public_ids.tolist()}:
            del self._odometers[number]
        shown = tracks[(tracks.status == Status.CONFIRMED) & (tracks.public_ids > 0)]
        self._follow(shown, frame)
        if image is not None and len(shown):
            self._pictures.offer(shown, image)
        self._zones = zones
        self._add_stays(zones.events if zones else ())
        self.save_if_due()

    def save(self) -> None:
        rows = [
            row | {"picture": file and f"{self.name}/{file.name}"} for _, row, file in self._rows()
        ]
        ground = _ON_THE_GROUND if self._has_ground() else ()
        header = [*_ALWAYS, *ground, *self._zone_columns().values(), "picture"]
        save_table(self.folder / self.written_files()[0], header, rows)

    def _has_ground(self) -> bool:
        return any(life.metres is not None for life in self._lives.values())

    def _zone_columns(self) -> dict[str, str]:
        return {name: f"seconds_in_{name}" for name in (self._zones.totals if self._zones else ())}

    def _rows(self) -> Iterator[tuple[_Life, dict[str, object], Path | None]]:
        """Each track with its row and its picture. A stay that goes on counts up to now."""
        staying = self._zones.staying if self._zones else ()
        so_far = {(event.track, event.name): event.seconds or 0 for event in staying}
        columns = self._zone_columns()
        for number, life in sorted(self._lives.items()):
            stays = {
                column: round(life.stays[zone] + so_far.get((number, zone), 0), 3)
                for zone, column in columns.items()
            }
            picture = self._pictures.file(number) if self._pictures else None
            yield life, _row(number, life) | stays, picture

    def finish(self) -> None:
        super().finish()
        shown = []
        for life, row, file in self._rows():
            times = {"first_time": timedelta(0, life.first), "last_time": timedelta(0, life.last)}
            shown.append({_heading(n): v for n, v in ({"picture": file} | row | times).items()})
        if self._has_ground():
            text = "These are the mean speeds of the tracks, in km/h."
            if without := sum(life.mean_speed is None for life in self._lives.values()):
                text += (
                    f" Tracks without a speed: {without}. They were too short, or stayed at the "
                    "picture's edge or above the horizon."
                )
            self.add_to_report("Speeds", text, rows=self._speeds_by_class(), in_summary=True)
        if shown:
            self.add_to_report("Every track", rows=shown)

    def _speeds_by_class(self) -> Iterator[dict[str, object]]:
        by_class: dict[str, list[float]] = defaultdict(list)
        for life in self._lives.values():
            if life.mean_speed is not None:
                by_class[life.kind].append(_KM_H * life.mean_speed)
        for kind, speeds in sorted(by_class.items()):
            figures = {"slowest": min(speeds), "median": median(speeds), "fastest": max(speeds)}
            rounded = {name: round(speed, 1) for name, speed in figures.items()}
            yield {"class": kind, "tracks": len(speeds), **rounded}

    def _follow(self, tracks: Tracks, frame: Frame) -> None:
        feet, heights = anchors(tracks.boxes, "feet"), geometry.sizes(tracks.boxes)[:, 1]
        for row, number in enumerate(tracks.public_ids.tolist()):
            life = self._lives.setdefault(number, _Life(frame.time))
            life.last, life.kind = frame.time, class_of(tracks, row) or self.unnamed_class
            meter = self._odometers.setdefault(number, Odometer(_SPEED_SECONDS))
            before = meter.distance
            meter.add(frame.time, feet[row], feet[row], heights[row])
            life.pixels += meter.distance - before
            if "distance_m" in tracks and "speed_m_s" in tracks:
                life.metres = float(tracks["distance_m"][row])
                (total, seconds, top), speed = life.speeds, float(tracks["speed_m_s"][row])
                if math.isfinite(speed):
                    life.speeds = total + speed * frame.dt, seconds + frame.dt, max(top, speed)

    def _add_stays(self, events: tuple[Event, ...]) -> None:
        for event in events:
            if event.seconds is not None and event.track in self._lives:
                self._lives[event.track].stays[event.name] += event.seconds


def _heading(column: str) -> str:
    for ending, unit in {"_m_s": "m/s", "_km_h": "km/h", "_px": "px", "_m": "m"}.items():
        if column in (*_ALWAYS, *_ON_THE_GROUND) and column.endswith(ending):
            column = f"{column.removesuffix(ending)}, {unit}"
    return column.replace("_", " ")


def _row(number: int, life: _Life) -> dict[str, object]:
    times = (round(time, 3) for time in (life.first, life.last, life.last - life.first))
    row = dict(zip(_ALWAYS, (number, life.kind, *times, round(life.pixels)), strict=True))
    if life.metres is not None and (mean := life.mean_speed) is not None:
        measured = life.metres, mean, _KM_H * mean, life.speeds[2]
        row |= {name: round(value, 2) for name, value in zip(_ON_THE_GROUND, measured, strict=True)}
    return row
