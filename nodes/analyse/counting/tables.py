"""Writes the counts of lines and zones."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import closing

from visiongraph import Frame, Param
from visiongraph.toolkit import GrowingFile, csv_text

from ..writing import Writing, save_table
from .tally import Event, SplitTally, Tally


class Tables(Writing):
    """Write the results of counting nodes to `NAME-events.csv` and `NAME-totals.csv`.

    Both are kept up to date during the run, and frames count from 1. Whoever is in a zone when the
    run ends gets an event `end`, with the seconds of their stay so far. If a counting node has
    `by`, the totals for each value go to `NAME-by.csv` and to the report.
    """

    name: str = Param("count", doc="The first part of the files' names.")
    _last: tuple[Tally, ...] = ()

    def written_files(self) -> list[str]:
        kinds = ["events", "totals", *["by"] * bool(self._splits())]
        return [f"{self.name}-{kind}.csv" for kind in kinds]

    def process(self, frame: Frame, *tally: Tally) -> None:
        self._last, self._frame = tally, frame
        events = [event for counts in tally for event in counts.events]
        self.save_if_due(has_news=bool(events))
        self._append(events)

    def save(self) -> None:
        events, totals, *by = (self.folder / name for name in self.written_files())
        if not self._claimed:
            save_table(events, ("frame", "time", "id", "name", "event", "seconds"), [])
        rows = [
            (name, measure, round(total, 3))
            for tally in self._last
            for name, measures in tally.totals.items()
            for measure, total in measures.items()
        ]
        save_table(totals, ("name", "measure", "total"), rows)
        if by:
            split = [(*key, *item) for key, part in self._parts() for item in part.items()]
            save_table(by[0], ("name", "by", "value", "measure", "total"), split)

    def _splits(self) -> list[SplitTally]:
        return [tally for tally in self._last if isinstance(tally, SplitTally)]

    def _parts(self) -> Iterator[tuple[tuple[str, str, str], Mapping[str, float]]]:
        """Yield each line or zone with a column and one of its values, and the totals there."""
        for tally in self._splits():
            for name, parts in tally.split.items():
                yield from (((name, tally.by, value), part) for value, part in parts.items())

    def finish(self) -> None:
        super().finish()
        tables: dict[str, dict[str, dict[str, object]]] = defaultdict(dict)
        for (name, by, value), part in self._parts():
            row = tables[by].setdefault(value, {by: value})
            row |= {f"{name}: {measure}": round(total, 1) for measure, total in part.items()}
        for by, rows in tables.items():
            zeros = {heading: 0 for row in rows.values() for heading in row}
            filled = [zeros | row for row in rows.values()]
            self.add_to_report(f"Counts by {by}", rows=filled, in_summary=True)
        self._append([event for tally in self._last for event in tally.staying])

    def _row(self, event: Event) -> list[object]:
        frame = event.frame or self._frame
        stamp = frame.index + 1, round(frame.time, 3)
        return [*stamp, event.track, event.name, event.kind, event.seconds]

    def _append(self, events: list[Event]) -> None:
        if events and self._claimed:
            with closing(GrowingFile(self.folder / self.written_files()[0])) as file:
                file.append(csv_text([self._row(event) for event in events]))
