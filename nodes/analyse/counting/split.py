"""Splits the totals of lines or zones by the value of a column of the tracks."""

from collections import defaultdict
from collections.abc import Callable, Collection

from visiongraph import Frame, InputError, Status, Tracks
from visiongraph.toolkit import attribute_columns, class_of, known_value, suggest

from .tally import Event, SplitTotals, Tally

UNKNOWN, OTHER, MOST_VALUES = "(unknown)", "(other)", 50
_PATIENCE_SECONDS = 5.0
_CLASS = "class"

_Amounts = dict[tuple[str, str], float]
"""An amount for each line or zone and measure."""


class Split:
    """Books each event under the latest value that its track had, or else the first that it gets.

    A whole stay in a zone is booked as its beginning is.
    """

    def __init__(self, column: str, hidden: Collection[str], warn: Callable[[str], None]) -> None:
        """`hidden` are the columns that a hint does not offer."""
        self._column, self._hidden, self._warn = column, hidden, warn
        self._values: set[str] = set()
        self._latest: dict[int, str] = {}
        self._of_stay: dict[tuple[int, str], str] = {}
        self._booked: dict[str, _Amounts] = defaultdict(dict)
        self._waiting: dict[int, _Amounts] = defaultdict(dict)
        """What the tracks without a value have done so far."""
        self._has_column, self._seconds_without, self._hint = False, 0.0, ""

    def totals(self, tracks: Tracks, frame: Frame, tally: Tally) -> SplitTotals:
        """Take in a frame, and return the totals so far. They add up to those of the tally."""
        self._read(tracks[tracks.status == Status.CONFIRMED], frame)
        for event in tally.events:
            value = self._of_stay.pop((event.track, event.name), self._latest.get(event.track))
            amounts = self._booked[self._admitted(value)] if value else self._waiting[event.track]
            _add(amounts, _amounts(event))
        present = {*tracks.public_ids.tolist()}
        for number in sorted(self._waiting):
            if number in self._latest or number not in present:
                value = self._admitted(self._latest.get(number, UNKNOWN))
                _add(self._booked[value], self._waiting.pop(number))
        so_far = defaultdict[str, _Amounts](dict, {v: dict(a) for v, a in self._booked.items()})
        for amounts in self._waiting.values():
            _add(so_far[UNKNOWN], amounts)
        for event in tally.staying:
            if value := self._latest.get(event.track):
                value = self._of_stay.setdefault((event.track, event.name), value)
            inside = {(event.name, "inside"): int(event.kind == "end")}
            _add(so_far[self._admitted(value or UNKNOWN)], _amounts(event) | inside)
        self._latest = {n: value for n, value in self._latest.items() if n in present}
        values = sorted(so_far, key=lambda value: (value in (OTHER, UNKNOWN), value))
        # The most tracks at once is no sum of parts.
        return {
            name: {
                value: {m: round(so_far[value].get((name, m), 0), 3) for m in totals if m != "most"}
                for value in values
            }
            for name, totals in tally.totals.items()
        }

    def finish(self) -> None:
        if self._seconds_without and not self._has_column:
            raise InputError(self._fault())

    def _fault(self) -> str:
        return (
            f"cannot count by '{self._column}', since the tracks here have no such column. "
            f"{self._hint} If a node of yours adds it, take `tracks` from that node."
        )

    def _read(self, tracks: Tracks, frame: Frame) -> None:
        if not len(tracks):
            return
        if self._column != _CLASS and self._column not in tracks:
            # A node may add its column only once it has a first value.
            self._seconds_without += frame.dt
            if not self._has_column:
                self._hint = suggest(
                    self._column, [_CLASS, *attribute_columns(tracks, self._hidden)]
                )
                if self._seconds_without > _PATIENCE_SECONDS:
                    self._warn(f"so far it {self._fault()}")
            return
        self._has_column = True
        for row, number in enumerate(tracks.public_ids.tolist()):
            cell = class_of(tracks, row) if self._column == _CLASS else tracks[self._column][row]
            if (value := known_value(cell)) is not None:
                self._latest[number] = self._as_text(value)

    def _as_text(self, value: object) -> str:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if not isinstance(value, str | int):
            raise InputError(
                f"cannot count by '{self._column}', which holds {value!r:.60}. It takes text, "
                "whole numbers or booleans, so add a column that sorts such values into groups."
            )
        return str(value).lower() if isinstance(value, bool) else str(value)

    def _admitted(self, value: str) -> str:
        """Return the value, or `OTHER` if there are too many already."""
        if value == UNKNOWN or value in self._values:
            return value
        if len(self._values) < MOST_VALUES:
            self._values.add(value)
            return value
        self._warn(
            f"the column '{self._column}' has over {MOST_VALUES} values, so the further ones are "
            f"counted together, as {OTHER}."
        )
        return OTHER


def _amounts(event: Event) -> _Amounts:
    if event.seconds is not None:
        return {(event.name, "seconds"): event.seconds}
    return {(event.name, "entered" if event.kind == "enter" else event.kind): 1}


def _add(totals: _Amounts, amounts: _Amounts) -> None:
    for key, amount in amounts.items():
        totals[key] = totals.get(key, 0) + amount
