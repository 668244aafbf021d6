"""Writes the counts of lines and zones."""

from visiongraph import Frame, Param
from visiongraph.toolkit import csv_text

from ..writing import Writing
from .tally import Event, Tally


class Tables(Writing):
    """Write the results of one or two counting nodes to `NAME-events.csv` and `NAME-totals.csv`.

    Events are written as they happen, with frames counted from 1, and totals when the run ends.
    Whoever is in a zone then gets an event `end`, with the seconds of their stay so far.
    """

    name: str = Param("count", doc="The first part of the files' names.")

    def files(self) -> list[str]:
        return [f"{self.name}-events.csv", f"{self.name}-totals.csv"]

    def start(self) -> None:
        super().start()
        self._last: list[Tally] = []

    def process(self, tally: Tally, frame: Frame, more: Tally | None = None) -> None:
        if not self.claim():
            return
        rows: list[list[object]] = []
        if not self._last:
            rows.append(["frame", "time", "id", "name", "event", "seconds"])
        self._last, self._frame = [tally, more] if more else [tally], frame
        self._append(0, [*rows, *(self._row(e) for own in self._last for e in own.events)])

    def finish(self) -> None:
        if self._last:
            self._append(0, [self._row(event) for own in self._last for event in own.staying])
            totals = (item for tally in self._last for item in tally.totals.items())
            rows = [[name, kind, round(n, 3)] for name, own in totals for kind, n in own.items()]
            self._append(1, [["name", "measure", "total"], *rows])

    def _row(self, event: Event) -> list[object]:
        frame = event.frame or self._frame
        stamp = frame.index + 1, round(frame.time, 3)
        return [*stamp, event.track, event.name, event.kind, event.seconds]

    def _append(self, number: int, rows: list[list[object]]) -> None:
        if rows:
            with (self.folder / self.files()[number]).open(
                "a", encoding="utf-8", newline=""
            ) as file:
                file.write(csv_text(rows))
