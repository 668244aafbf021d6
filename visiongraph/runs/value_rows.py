"""Turns an output that is a number, a text, a boolean or a mapping into a row of a table."""

from collections.abc import Collection, Iterator, Mapping
from enum import Enum
from types import NoneType
from typing import Any

import numpy as np

from ..messages.cells import unused_name
from ..messages.jsonl import jsonable
from ..node.ports import Port

_SINGLE = int, float, str, Enum, np.number, np.bool_, NoneType


def gives_rows(port: Port) -> bool:
    """Whether each value that the port's type allows makes a row."""
    return all(issubclass(kind, (*_SINGLE, Mapping)) or _is_named(kind) for kind in port.accepted)


def value_row(
    stamp: dict[str, Any], name: str, value: Any, hidden: Collection[str]
) -> dict[str, Any]:
    """The row: `stamp`, and then a column for each key, or else one called `name`."""
    row = dict(stamp)
    for key, cell in _cells(value if _has_keys(value) else {name: value}):
        row[unused_name(key, row)] = jsonable(cell, hidden)
    return row


def _is_named(kind: type) -> bool:
    return issubclass(kind, tuple) and hasattr(kind, "_fields")


def _has_keys(value: Any) -> bool:
    return isinstance(value, Mapping) or _is_named(type(value))


def _cells(value: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each innermost value, with the keys that lead to it joined by dots."""
    for key, inner in (value if isinstance(value, Mapping) else value._asdict()).items():
        if _has_keys(inner):
            yield from _cells(inner, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", inner
