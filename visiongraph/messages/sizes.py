"""How much memory a message takes."""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from .table import Table


def size_of(value: Any) -> int:
    """Estimate a value's size in bytes."""
    if isinstance(value, np.ndarray):
        return value.nbytes + 100
    if isinstance(value, Table):
        value = tuple(value.columns.values())
    elif is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in fields(value))
    return sum(map(size_of, value)) if isinstance(value, tuple | list) else 50
