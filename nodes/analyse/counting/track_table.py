"""A table with a row for each track."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from statistics import median

from visiongraph import Frame, Image, NumberedTracks, Param, Status, Tracks, geometry
from visiongraph.toolkit import as_text, attribute_columns, class_of, known_values, unused_name

from ..anchors import anchors
from ..pictures.best_pictures import BestPictures
from ..travel.odometer import Odometer
from ..writing import Writing, save_table
from .breakdown import unnamed_class_param
from .tally import Tally

_SPEED_SECONDS, _KM_H = 1.0, 3.6
_ALWAYS = "id", "class", "first_time", "last_time", "seconds", "distance_px"
_ON_THE_GROUND = "distance_m", "mean_speed_m_s", "mean_speed_km_h", "top_speed_m_s"
_OF_THE_SPEED = "x_m", "y_m", "distance_m", "speed_m_s"


@dataclass(slots=True)
class _Record:
    first: float
    last: float = 0.0
    kind: str = ""
    pixels: float = 0.0
    metres: float | None = None
    speed_integral: float = 0.0
    timed_seconds: float = 0.0
    top_speed: float = 0.0
    stays: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    values: dict[str, object] = field(default_factory=dict)
    """The last value of each column that was added to describe the track."""

    @property
    def mean_speed(self) -> float | None:
        """The mean speed, in metres a second."""
        return self.speed_integral / self.timed_seconds if self.timed_seconds else None


class TrackTable(Writing):
    """Write `NAME.csv`, with each track's class, times, distance travelled and picture.

    Times are in seconds from the start of the input. After `analyse.speed` the row also has metres
    and speeds, and with `zones` the dwell time in each zone. With `image`, the best picture of each
    track goes to `NAME/ID.jpg`. Each column that a node has added to the tracks follows, with its
    last value. The report shows the table too.
    """

    name: str = Param("track-table", doc="The name of the file and of the pictures' subfolder.")
    unnamed_class: str = unnamed_class_param()

    def written_files(self) -> list[str]:
        return [f"{self.name}.csv", f"{self.name}/"]

    def start(self) -> None:
        super().start()
        self._records: dict[int, _Record] = {}
        self._odometers: dict[int, Odometer] = {}
        self._pictures: BestPictures | None = None
        self._zones: Tally | None = None
        self._added: dict[str, None] = {}
        """The names of the added columns, in the order in which they appeared."""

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
        self._update_records(shown, frame)
        if image is not None and len(shown):
            self._pictures.offer(shown, image)
        self._zones = zones
        for event in zones.events if zones else ():
            if event.seconds is not None and event.track in self._records:
                self._records[event.track].stays[event.name] += event.seconds
        self.save_if_due()

    def save(self) -> None:
        ground = _ON_THE_GROUND if self._has_ground() else ()
        header = [*_ALWAYS, *ground, *self._zone_columns().values()]
        added = self._added_columns()
        rows = [
            [*map(row.get, header), file and f"{self.name}/{file.name}", *map(r.values.get, added)]
            for r, row, file in self._rows()
        ]
        header += ["picture", *added.values()]
        save_table(self.folder / self.written_files()[0], header, rows)

    def _added_columns(self) -> dict[str, str]:
        """Return the heading of each added column."""
        taken = {*_ALWAYS, *_ON_THE_GROUND, *self._zone_columns().values(), "picture"}
        return {name: unused_name(name, taken) for name in self._added}

    def _has_ground(self) -> bool:
        return any(record.metres is not None for record in self._records.values())

    def _zone_columns(self) -> dict[str, str]:
        return {name: f"seconds_in_{name}" for name in (self._zones.totals if self._zones else ())}

    def _rows(self) -> Iterator[tuple[_Record, dict[str, object], Path | None]]:
        """Yield each track's record, row and picture. A stay that goes on counts up to now."""
        staying = self._zones.staying if self._zones else ()
        so_far = {(event.track, event.name): event.seconds or 0 for event in staying}
        columns = self._zone_columns()
        for number, record in sorted(self._records.items()):
            stays = {
                column: round(record.stays[zone] + so_far.get((number, zone), 0), 3)
                for zone, column in columns.items()
            }
            picture = self._pictures.file(number) if self._pictures else None
            yield record, _row(number, record) | stays, picture

    def finish(self) -> None:
        super().finish()
        shown, added = [], self._added_columns()
        for record, row, file in self._rows():
            row.update(first_time=timedelta(0, record.first), last_time=timedelta(0, record.last))
            row |= {heading: as_text(record.values.get(name)) for name, heading in added.items()}
            shown.append({_heading(n): v for n, v in ({"picture": file} | row).items()})
        if self._has_ground():
            text = "These are the mean speeds of the tracks, in km/h."
            if without := sum(record.mean_speed is None for record in self._records.values()):
                text += (
                    f" Tracks without a speed: {without}. They were too short, or stayed at the "
                    "picture's edge or above the horizon."
                )
            self.add_to_report("Speeds", text, rows=self._speeds_by_class(), in_summary=True)
        if shown:
            self.add_to_report("Every track", rows=shown)

    def _speeds_by_class(self) -> Iterator[dict[str, object]]:
        by_class: dict[str, list[float]] = defaultdict(list)
        for record in self._records.values():
            if record.mean_speed is not None:
                by_class[record.kind].append(_KM_H * record.mean_speed)
        for kind, speeds in sorted(by_class.items()):
            figures = {"slowest": min(speeds), "median": median(speeds), "fastest": max(speeds)}
            rounded = {name: round(speed, 1) for name, speed in figures.items()}
            yield {"class": kind, "tracks": len(speeds), **rounded}

    def _update_records(self, tracks: Tracks, frame: Frame) -> None:
        feet, heights = anchors(tracks.boxes, "feet"), geometry.sizes(tracks.boxes)[:, 1]
        attributes = attribute_columns(tracks, {*self.tracker_columns, *_OF_THE_SPEED})
        self._added |= dict.fromkeys(attributes if len(tracks) else ())
        for row, number in enumerate(tracks.public_ids.tolist()):
            record = self._records.setdefault(number, _Record(frame.time))
            record.values |= known_values(attributes, row)
            record.last, record.kind = frame.time, class_of(tracks, row) or self.unnamed_class
            meter = self._odometers.setdefault(number, Odometer(_SPEED_SECONDS))
            before = meter.distance
            meter.add(frame.time, feet[row], feet[row], heights[row])
            record.pixels += meter.distance - before
            if "distance_m" in tracks and "speed_m_s" in tracks:
                record.metres = float(tracks["distance_m"][row])
                if math.isfinite(speed := float(tracks["speed_m_s"][row])):
                    record.speed_integral += speed * frame.dt
                    record.timed_seconds += frame.dt
                    record.top_speed = max(record.top_speed, speed)


def _heading(column: str) -> str:
    for ending, unit in {"_m_s": "m/s", "_km_h": "km/h", "_px": "px", "_m": "m"}.items():
        if column in (*_ALWAYS, *_ON_THE_GROUND) and column.endswith(ending):
            column = f"{column.removesuffix(ending)}, {unit}"
    return column.replace("_", " ")


def _row(number: int, record: _Record) -> dict[str, object]:
    times = (round(time, 3) for time in (record.first, record.last, record.last - record.first))
    row = dict(zip(_ALWAYS, (number, record.kind, *times, round(record.pixels)), strict=True))
    if record.metres is not None and (mean := record.mean_speed) is not None:
        measured = record.metres, mean, _KM_H * mean, record.top_speed
        row |= {name: round(value, 2) for name, value in zip(_ON_THE_GROUND, measured, strict=True)}
    return row
