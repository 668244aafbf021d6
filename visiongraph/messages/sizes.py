"""How much memory a message takes."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from .table import Table


def size_of(value: Any) -> int:
    """Estimate a value's size in bytes."""
    return sum(parts_of(value).values())


def parts_of(value: Any) -> dict[int, int]:
    """The bytes of each part of a value by its `id`, since messages share their arrays."""
    return {
        id(part): part.nbytes + 100 if isinstance(part, np.ndarray) else 50
        for part in _leaves(value)
    }


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, Table):
        yield from value.columns.values()
    elif is_dataclass(value):
        yield from _leaves([getattr(value, field.name) for field in fields(value)])
    elif isinstance(value, tuple | list):
        for inner in value:
            yield from _leaves(inner)
    else:
        yield value
