"""`keep`: from the values of a track's sightings to the one in its column."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np

from ...errors import ContractError
from ...graph.model import Each
from ...messages.arrays import Array

_LARGEST_CELL = 1024
Values = Mapping[str, Any]
"""One crop's values by column, the main one first."""


class Latest:
    """`values` is replaced and never changed, so frames that wait can share it."""

    values: Values = MappingProxyType({})

    def add(self, values: Values, quality: float) -> None:
        self.values = values


class Best(Latest):
    _quality = -np.inf

    def add(self, values: Values, quality: float) -> None:
        if quality > self._quality:
            self.values, self._quality = values, quality


class Vote(Latest):
    """The most frequent value of the first column without fractions. A tie leaves the leader.

    The other columns, such as a score, are those of the latest sighting that agreed with it.
    """

    def __init__(self) -> None:
        self._votes: Counter[Hashable] = Counter()
        self._leader: Hashable = None

    def add(self, values: Values, quality: float) -> None:
        choice = next((_hashable(v) for v in values.values() if not _has_fractions(v)), None)
        if choice is None:
            raise ContractError(
                f"`keep: vote` cannot vote on fractions, as in {next(iter(values.values()))!r}. "
                "Use `keep: mean`, or return a name and its score as a NamedTuple or a dict."
            )
        self._votes[choice] += 1
        if choice == self._leader or self._votes[choice] > self._votes[self._leader]:
            self.values, self._leader = values, choice


class Mean(Latest):
    """The mean of each column of numbers. Any other column but the main one has its latest."""

    def __init__(self) -> None:
        self._sums: dict[str, tuple[Array, int]] = {}

    def add(self, values: Values, quality: float) -> None:
        means = dict(values)
        for place, (column, value) in enumerate(values.items()):
            numbers = _numbers(value)
            if numbers is None and not place:
                raise ContractError(f"`keep: mean` needs numbers, but it gave {value!r}.")
            if numbers is not None and not np.isnan(numbers).any():
                total, count = self._sums.get(column, (0.0, 0))
                self._sums[column] = np.add(total, numbers), count + 1
            if column in self._sums:
                means[column] = np.divide(*self._sums[column])
        self.values = means


KEEPERS: dict[str, type[Latest]] = {"latest": Latest, "best": Best, "vote": Vote, "mean": Mean}


def values_of(each: Each, outputs: Mapping[str, Any]) -> Values:
    """One crop's values by column, or none if the main one is None."""
    values: dict[str, Any] = {}
    for port, column in each.columns.items():
        if isinstance(value := outputs[port], Mapping):
            values |= {f"{column}_{key}": inner for key, inner in value.items()}
        else:
            values[column] = value
    main = next(iter(values.values()), None)
    if isinstance(main, np.ndarray) and main.ndim > 1 and main.size > _LARGEST_CELL:
        raise ContractError(
            f"its array of shape {main.shape} is too large for a column. If it is a picture "
            "or a mask, annotate the result as `Image` or `Mask`."
        )
    return {} if main is None else values


def columns_of(each: Each, rows: Sequence[Values]) -> dict[str, Array]:
    kinds = {
        column: float if each.keep == "mean" and kind in (int, bool) else kind
        for port, column in each.columns.items()
        if not issubclass(kind := each.ports[port].kind, Mapping)
    }
    kinds |= {name: object for row in rows for name in row if name not in kinds}
    return {name: _column([row.get(name) for row in rows], kind) for name, kind in kinds.items()}


def _column(cells: Sequence[Any], kind: type) -> Array:
    """Make a column of these values, where None stands for none yet. `kind` is the declared one.

    Text is then "" and a float NaN. Whole numbers and booleans have no blank, so None stays.
    """
    known = [cell for cell in cells if cell is not None]
    if kind is str or (known and all(isinstance(cell, str) for cell in known)):
        return np.array([cell or "" for cell in cells], str)
    if kind is float or (known and all(isinstance(cell, float | np.floating) for cell in known)):
        return np.array(cells, float)
    if len(known) == len(cells) and all(isinstance(cell, Real | np.bool_) for cell in known):
        return np.array(cells, None if cells or kind not in (int, bool) else kind)
    rows = [_numbers(cell) for cell in known]
    if len(shapes := {getattr(row, "shape", ()) for row in rows}) == 1 and shapes != {()}:
        blank = np.full(shapes.pop(), np.nan)
        return np.array([blank if cell is None else cell for cell in cells])
    return np.fromiter(cells, object, len(cells))


def _numbers(value: Any) -> Array | None:
    try:
        array = np.asarray(value)
    except ValueError:
        return None
    return array if array.dtype.kind in "biuf" else None


def _has_fractions(value: Any) -> bool:
    if isinstance(value, np.ndarray | list | tuple):
        return any(map(_has_fractions, value))
    return isinstance(value, float | np.floating)


def _hashable(value: Any) -> Hashable:
    if isinstance(value, np.ndarray | list | tuple):
        return tuple(map(_hashable, value))
    if not isinstance(value, Hashable):
        raise ContractError(f"`keep: vote` cannot compare values such as {value!r}.")
    return value
