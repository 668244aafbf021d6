"""Writes the counts of lines and zones."""

from contextlib import closing

from visiongraph import Frame, Param
from visiongraph.toolkit import GrowingFile, csv_text

from ..writing import Writing, save_table
from .tally import Event, Tally


class Tables(Writing):
    """Write the results of counting nodes to `NAME-events.csv` and `NAME-totals.csv`.

    Both are kept up to date during the run, and frames count from 1. Whoever is in a zone when the
    run ends gets an event `end`, with the seconds of their stay so far.
    """

    name: str = Param("count", doc="The first part of the files' names.")

    def written_files(self) -> list[str]:
        return [f"{self.name}-events.csv", f"{self.name}-totals.csv"]

    def start(self) -> None:
        super().start()
        self._last: list[Tally] = []

    def process(self, frame: Frame, *tally: Tally) -> None:
        self._last, self._frame = list(tally), frame
        events = [event for counts in tally for event in counts.events]
        self.save_if_due(has_news=bool(events))
        self._append(events)

    def save(self) -> None:
        events, totals = (self.folder / name for name in self.written_files())
        if not self._claimed:
            save_table(events, ("frame", "time", "id", "name", "event", "seconds"), [])
        rows = [
            (name, measure, round(total, 3))
            for tally in self._last
            for name, measures in tally.totals.items()
            for measure, total in measures.items()
        ]
        save_table(totals, ("name", "measure", "total"), rows)

    def finish(self) -> None:
        super().finish()
        self._append([event for tally in self._last for event in tally.staying])

    def _row(self, event: Event) -> list[object]:
        frame = event.frame or self._frame
        stamp = frame.index + 1, round(frame.time, 3)
        return [*stamp, event.track, event.name, event.kind, event.seconds]

    def _append(self, events: list[Event]) -> None:
        if events and self._claimed:
            with closing(GrowingFile(self.folder / self.written_files()[0])) as file:
                file.append(csv_text([self._row(event) for event in events]))
