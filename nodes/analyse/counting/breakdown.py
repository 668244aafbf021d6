"""Splits the counts of lines and zones by class and by interval of time."""

from collections import Counter, defaultdict
from typing import Any

from visiongraph import Frame, NumberedTracks, Param, Status
from visiongraph.toolkit import TIME_SLACK, bar_charts, class_of, write_bytes

from ..writing import Writing, save_table
from .tally import Event, Tally

# Each divides the next, so that counts can move into the longer intervals as the run goes on.
_ROUND_SECONDS = 1, 5, 10, 30, 60, 300, 600, 1800, 3600, 6 * 3600, 86_400, 7 * 86_400
_MOST_INTERVALS, _MOST_BARS = 30, 2000
_UNITS = {"hours": 3600, "minutes": 60, "seconds": 1}
_EVERYWHERE = "whole picture"

_Entry = tuple[float, str, str, float]
"""A time, a line or zone, a measure, and the amount to add to that measure."""
_Cell = tuple[str, str, str]
"""A line or zone, a class and a measure."""
_Totals = dict[tuple[int, str, str, str], float]
"""The total for each interval and cell."""


def unnamed_class_param() -> Any:
    return Param("object", doc="The class that is written for a track which has none.")


class Breakdown(Writing):
    """Write the counts by class to `NAME-classes.csv`, and by time to `NAME-intervals.csv`.

    The report gets the first as a table and the second as a chart, `NAME-chart.svg`. A track counts
    under its last class, which has had the most votes. A stay in a zone counts in the interval in
    which it began, with its whole dwell time. The row `whole picture` counts the tracks.
    """

    name: str = Param("count", doc="The first part of the files' names.")
    interval: float | None = Param(
        None,
        ge=0.1,
        le=1e9,
        doc="The length of an interval, in seconds. With null, it is a round length that gives "
        "at most 30 intervals.",
    )
    unnamed_class: str = unnamed_class_param()

    def written_files(self) -> list[str]:
        return [f"{self.name}-{end}" for end in ("classes.csv", "intervals.csv", "chart.svg")]

    def start(self) -> None:
        super().start()
        self._length = self.interval or _ROUND_SECONDS[0]
        self._totals: _Totals = defaultdict(int)
        self._classes: dict[int, str] = {}
        self._pending: dict[int, list[_Entry]] = defaultdict(list)
        """The entries of live tracks, which wait here because a track's class may yet change."""
        self._entered: dict[tuple[int, str], float] = {}
        self._counted: set[int] = set()
        self._last: list[Tally] = []
        self._begin: float | None = None

    def process(self, tracks: NumberedTracks, frame: Frame, *tally: Tally | None) -> None:
        if not self.has_folder:
            return
        # A frame at 0.9999 seconds belongs to the second interval.
        self._now, self._end = frame.time + TIME_SLACK * frame.dt, frame.time + frame.dt
        self._begin = self._now if self._begin is None else self._begin
        self._last = list(filter(None, tally))
        shown = tracks[(tracks.status == Status.CONFIRMED) & (tracks.public_ids > 0)]
        for row, number in enumerate(shown.public_ids.tolist()):
            self._classes[number] = class_of(shown, row) or self.unnamed_class
            if number not in self._counted:
                self._counted.add(number)
                self._pending[number].append((self._now, _EVERYWHERE, "tracks", 1))
        for event in (event for counts in self._last for event in counts.events):
            self._pending[event.track].append(self._entry(event))
            if event.kind == "enter":
                self._entered[event.track, event.name] = self._now
            elif event.seconds is not None:
                self._entered.pop((event.track, event.name), None)
        for number in self._pending.keys() - {*tracks.public_ids.tolist()}:
            self._add(self._totals, number, self._pending.pop(number))
        for longer in () if self.interval else _ROUND_SECONDS:
            if longer > self._length and len(self._intervals()) > _MOST_INTERVALS:
                self._lengthen(longer)
        self.save_if_due()

    def save(self, *, to_report: bool = False) -> None:
        totals = self._totals_so_far()
        # A line and a zone may have one name.
        measures = defaultdict(list, {_EVERYWHERE: ["tracks"]})
        for name, counts in (item for tally in self._last for item in tally.totals.items()):
            measures[name] += ["entered", "seconds"] if "entered" in counts else list(counts)
        tracks: Counter[str] = Counter()
        for (_, _, kind, measure), total in totals.items():
            tracks[kind] += int(total) * (measure == "tracks")
        classes = [kind for kind, _ in tracks.most_common()]
        cells = [(name, kind, m) for name in measures for kind in classes for m in measures[name]]
        by_class = self._write_classes(totals, cells, classes)
        self._write_intervals(totals, cells)
        self._write_chart(totals, measures, classes)
        if to_report:
            if by_class:
                self.add_to_report("Counts by class", rows=by_class, in_summary=len(by_class) > 1)
            _, table, chart = self.written_files()
            text = f"Each bar counts {self._length:g} s. {table} has the numbers, by class."
            self.add_to_report("Counts over time", text, picture=self.folder / chart)

    def finish(self) -> None:
        if self._claimed:
            self.save(to_report=True)

    def _totals_so_far(self) -> _Totals:
        """Return the totals as they would be if the input ended here."""
        totals, pending = self._totals.copy(), self._pending.copy()
        for event in (event for tally in self._last for event in tally.staying):
            pending[event.track] = [*pending[event.track], self._entry(event)]
        for number, entries in pending.items():
            self._add(totals, number, entries)
        return totals

    def _entry(self, event: Event) -> _Entry:
        if event.seconds is None:
            return self._now, event.name, "entered" if event.kind == "enter" else event.kind, 1
        began = self._entered.get((event.track, event.name), self._now)
        return began, event.name, "seconds", event.seconds

    def _add(self, totals: _Totals, number: int, entries: list[_Entry]) -> None:
        kind = self._classes.get(number, self.unnamed_class)
        for time, name, measure, amount in entries:
            totals[int(time // self._length), name, kind, measure] += amount

    def _intervals(self) -> range:
        return range(int((self._begin or 0) // self._length), int(self._now // self._length) + 1)

    def _lengthen(self, length: float) -> None:
        totals, self._totals = self._totals, defaultdict(int)
        for (interval, name, kind, measure), total in totals.items():
            self._totals[int(interval * self._length // length), name, kind, measure] += total
        self._length = length

    def _write_classes(
        self, totals: _Totals, cells: list[_Cell], classes: list[str]
    ) -> list[dict[str, object]]:
        """Write the totals by class, and return them with a row for each class, for the report."""
        sums: dict[_Cell, float] = dict.fromkeys(cells, 0)
        for key, total in totals.items():
            sums[key[1:]] = round(sums.get(key[1:], 0) + total, 3)
        header, rows = ("name", "class", "measure", "total"), [(*c, n) for c, n in sums.items()]
        save_table(self.folder / self.written_files()[0], header, rows)
        wide: dict[str, dict[str, object]] = {kind: {"class": kind} for kind in classes}
        for (name, kind, measure), total in sums.items():
            heading = measure if name == _EVERYWHERE else f"{name}: {measure}"
            wide[kind][heading] = round(total, 1)
        return list(wide.values())

    def _write_intervals(self, totals: _Totals, cells: list[_Cell]) -> None:
        header, length = ("start", "end", "name", "class", "measure", "total"), self._length
        rows = (
            (n * length, min((n + 1) * length, self._end), *cell, totals.get((n, *cell), 0))
            for n in self._intervals()
            for cell in cells
        )
        rounded = [[round(v, 3) if isinstance(v, float) else v for v in row] for row in rows]
        save_table(self.folder / self.written_files()[1], header, rounded)

    def _write_chart(
        self, totals: _Totals, measures: dict[str, list[str]], classes: list[str]
    ) -> None:
        intervals, path = self._intervals()[:_MOST_BARS], self.folder / self.written_files()[2]

        def counts(name: str, measure: str) -> list[int]:
            return [
                int(sum(totals.get((n, name, c, measure), 0) for c in classes)) for n in intervals
            ]

        shapes = [name for name in measures if name != _EVERYWHERE] or [_EVERYWHERE]
        charts = {n: {m: counts(n, m) for m in measures[n] if m != "seconds"} for n in shapes}
        start, stop = intervals.start * self._length, intervals.stop * self._length
        unit = next((name for name, size in _UNITS.items() if stop >= 3 * size), "seconds")
        axis = unit, start / _UNITS[unit], stop / _UNITS[unit]
        write_bytes(path, bar_charts(charts, axis).encode())
