"""The single values in a table's extra columns: what is known about each object."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from .arrays import Array
from .jsonl import jsonable
from .shapes import WORKING_COLUMNS
from .table import Table

_MOST_NUMBERS = 4
"""A colour or a point still describes an object. A longer row is a pose, a mask or an embedding."""


def attribute_columns(table: Table, hidden: Collection[str] = ()) -> dict[str, Array]:
    """The extra columns with one value or a few numbers a row, except the class name and boxes."""
    skipped = {*hidden, *table.inner_boxes, *WORKING_COLUMNS, "label", "public_ids"}
    return {
        name: column
        for name, column in table.extras.items()
        if name not in skipped and column.ndim < 3 and math.prod(column.shape[1:]) <= _MOST_NUMBERS
    }


def known_value(cell: Any) -> Any:
    """A cell as plain data, or None if it has no value yet: None, NaN, "", or a row of those."""
    value = jsonable(cell)
    parts = value if isinstance(value, list) else [value]
    return None if all(part is None or part == "" for part in parts) else value


def known_values(columns: Mapping[str, Array], row: int) -> dict[str, Any]:
    """The cells of a row that have a value, by column."""
    values = ((name, known_value(column[row])) for name, column in columns.items())
    return {name: value for name, value in values if value is not None}


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name under which a column is written, where a format has fields of its own."""
    while name in taken:
        name = f"extra_{name}"
    return name
