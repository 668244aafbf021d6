"""Read-only columns of equal length: the base class of detections and tracks."""

import math
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from types import MappingProxyType
from typing import Any, ClassVar, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from ..errors import suggest
from . import interop
from .arrays import Array, Floats, Ints, freeze, frozen_copy, whole_numbers
from .display import counted, shortened, table_html

# The fill value of a missing column, by kind of dtype.
_UNFILLED: dict[str, Any] = {"f": np.nan, "i": -1, "O": None}
_NONE: frozenset[str] = frozenset()


class Table:
    """One row per box. Besides its standard columns it carries any extra ones by name."""

    __slots__ = ("_columns", "_working")
    _columns: dict[str, Array]
    _working: frozenset[str]
    """In a run's results, the columns that the graph's nodes declare as `internal`."""
    _STANDARD: ClassVar[Mapping[str, type]]
    _SCORE: ClassVar[str]

    def __init__(self, boxes: ArrayLike, **columns: ArrayLike) -> None:
        self._columns = {"boxes": _checked_boxes(boxes)}
        self._columns.update(self._checked(columns))
        self._working = _NONE

    @classmethod
    def _of(cls, columns: dict[str, Array], working: frozenset[str] = _NONE) -> Self:
        """Wrap columns that are known to be valid and read-only."""
        table = cls.__new__(cls)
        table._columns, table._working = columns, working
        return table

    def _checked(self, columns: Mapping[str, ArrayLike]) -> dict[str, Array]:
        rows = len(self)
        checked = {}
        for name, values in columns.items():
            if name == "boxes":
                column: Array = _checked_boxes(values)
            elif self._STANDARD.get(name) is np.int64:
                column = whole_numbers(values, f"the values of column '{name}'")
            else:
                column = frozen_copy(values, self._STANDARD.get(name))
                if column.dtype.hasobject:
                    # Freezing does not reach the lists or dicts in its cells.
                    column = freeze(deepcopy(column))
            if column.ndim == 0:
                column = freeze(column.repeat(rows))
            elif len(column) != rows:
                raise ValueError(f"column '{name}' has {len(column)} rows for {rows} boxes")
            elif column.ndim != 1 and name in self._STANDARD:
                raise ValueError(f"column '{name}' needs one value a row, got {column.shape}")
            if name == self._SCORE and not all(map(math.isfinite, column.tolist())):
                row = int(np.isfinite(column).argmin())
                raise ValueError(
                    f"column '{name}' is {column[row]} in row {row}: it must be finite"
                )
            checked[name] = column
        return checked

    @classmethod
    def empty(cls) -> Self:
        """The table with no rows."""
        return cls(())

    @property
    def boxes(self) -> Floats:
        """N x 4 floats: x1, y1, x2, y2 in the input's pixels, counted from 0."""
        return self._columns["boxes"]

    @property
    def classes(self) -> Ints:
        """Each row's class number, or -1 where there is none."""
        return self._columns["classes"]

    @property
    def columns(self) -> Mapping[str, Array]:
        """Every column by name, standard and extra."""
        return MappingProxyType(self._columns)

    @property
    def extras(self) -> dict[str, Array]:
        """The extra columns by name."""
        return {n: c for n, c in self._columns.items() if n != "boxes" and n not in self._STANDARD}

    @property
    def inner_boxes(self) -> dict[str, Array]:
        """The extra N x 4 columns whose names end in `_box`. NaN stands for no box."""
        return {
            name: column
            for name, column in self._columns.items()
            if name.endswith("_box") and column.shape[1:] == (4,) and column.dtype.kind in "fi"
        }

    def with_columns(self, **columns: ArrayLike) -> Self:
        """The same rows with columns added or replaced. A single value fills its column."""
        return self._of(self._columns | self._checked(columns), self._working)

    def with_unchecked(self, **columns: Array) -> Self:
        """`with_columns` for a hot loop: the arrays are taken over, neither copied nor checked."""
        for column in columns.values():
            freeze(column)
        return self._of(self._columns | columns, self._working)

    def public(self) -> Self:
        """A table from a run's results, without the working state of the graph's nodes."""
        return self._without(self._working)

    def _without(self, names: frozenset[str]) -> Self:
        return self._of({n: c for n, c in self._columns.items() if n not in names})

    @classmethod
    def concatenate(cls, tables: Iterable[Self]) -> Self:
        """All rows, in order. A column that a table lacks holds NaN, -1, False or "" there."""
        parts = list(tables)
        if not parts:
            return cls.empty()
        filled = [part for part in parts if len(part)] or parts[:1]
        # Tables with rows come last, so that their dtypes and shapes win.
        samples = {n: c for part in parts + filled for n, c in part._columns.items()}
        return cls._of(
            {
                name: freeze(np.concatenate([part.column_like(name, like) for part in filled]))
                for name, like in samples.items()
            },
            _NONE.union(*[part._working for part in parts]),
        )

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with x1, y1, x2, y2 and the other public columns."""
        return interop.to_pandas(self.public()._columns)

    def to_supervision(self) -> Any:
        """A `supervision.Detections`. Public extra columns go into its `data`."""
        return interop.to_supervision(self.public()._columns, self._SCORE)

    def to_supervision_keypoints(self) -> Any:
        """A `supervision.KeyPoints`. Boxes and public extra columns go into its `data`."""
        return interop.to_supervision_keypoints(self.public()._columns, self._SCORE)

    def column_like(self, name: str, like: Array) -> Array:
        """Return the column, or else fill values with the dtype and row shape of `like`."""
        if name in self._columns:
            return self._columns[name]
        column = np.zeros((len(self), *like.shape[1:]), like.dtype)
        if like.dtype.kind in _UNFILLED:
            column[...] = _UNFILLED[like.dtype.kind]
        return column

    @overload
    def __getitem__(self, key: str) -> Array: ...
    @overload
    def __getitem__(self, key: int | slice | list[int] | list[bool] | Array) -> Self: ...
    def __getitem__(self, key: Any) -> Array | Self:
        """A column by name, or the rows that a boolean array, indices or a slice select."""
        if isinstance(key, str):
            if key not in self._columns:
                hint = suggest(key, self._columns)
                raise KeyError(f"these {type(self).__name__} have no column '{key}'. {hint}")
            return self._columns[key]
        is_slice = isinstance(key, slice)
        rows = np.arange(*key.indices(len(self))) if is_slice else np.arange(len(self))[key]
        if rows.ndim > 1:
            raise IndexError("select rows with one boolean or one index a row")
        rows = rows.ravel()
        columns = {n: freeze(c.take(rows, 0)) for n, c in self._columns.items()}
        return self._of(columns, self._working)

    def __len__(self) -> int:
        return len(self._columns["boxes"])

    def __iter__(self) -> Iterator[Self]:
        return (self[row] for row in range(len(self)))

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return self._columns.keys() == other._columns.keys() and all(
            np.array_equal(column, other[name], equal_nan=column.dtype.kind == "f")
            for name, column in self._columns.items()
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Going through the constructor makes a pickled or copied table read-only again.
        return _rebuild, (type(self), self._columns), (None, {"_working": self._working})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self)} rows: {', '.join(self._columns)})"

    def _shown_columns(self) -> dict[str, Any]:
        """The columns for a notebook, after one that labels the rows."""
        return {"(row)": range(len(self)), **self.public()._columns}

    def _repr_html_(self) -> str:
        working = shortened(", ".join(n for n in self._columns if n in self._working), 300)
        title = f"{type(self).__name__}: {counted(len(self), 'row')}"
        note = f"Working state: {working}." if working else ""
        return table_html(title, self._shown_columns(), note=note)


def _rebuild(kind: type[Table], columns: dict[str, Array]) -> Table:
    return kind(**columns)


def _checked_boxes(values: ArrayLike) -> Floats:
    boxes = frozen_copy(values, np.float64)
    if boxes.size == 0:
        return boxes.reshape(0, 4)
    if boxes.ndim != 2 or boxes.shape[1] != 4:
        raise ValueError(f"boxes must be N x 4 (x1, y1, x2, y2), got shape {boxes.shape}")
    if not (np.isfinite(boxes).all() and (boxes[:, 2:] >= boxes[:, :2]).all()):
        valid = np.isfinite(boxes).all(axis=1) & (boxes[:, 2:] >= boxes[:, :2]).all(axis=1)
        row = int(valid.argmin())
        raise ValueError(
            f"box {row} is {boxes[row].tolist()}: it must be finite, with x1 <= x2 and y1 <= y2"
        )
    return boxes
