"""JSON Lines: one object a frame, for a value of any type."""

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import PurePath
from typing import Any

import numpy as np

from . import Frame, Table


def json_line(frame: Frame, value: Any, hidden: Collection[str] = ()) -> str:
    record = {"index": frame.index, "time": round(frame.time, 6), "value": jsonable(value, hidden)}
    return json.dumps(record, allow_nan=False) + "\n"


def jsonable(value: Any, hidden: Collection[str] = ()) -> Any:
    """Convert to JSON data. NaN and infinity become null, and an unknown type becomes its repr.

    Working state is left out: the `hidden` columns of tables, and the fields of a dataclass whose
    metadata has `internal`.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Enum):
        return jsonable(value.value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, Table):
        value = {name: column for name, column in value.columns.items() if name not in hidden}
    elif is_dataclass(value) and not isinstance(value, type):
        shown = (field.name for field in fields(value) if not field.metadata.get("internal"))
        value = {name: getattr(value, name) for name in shown}
    if isinstance(value, Mapping):
        return {str(key): jsonable(inner, hidden) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(inner, hidden) for inner in value]
    if isinstance(value, set | frozenset):
        return [jsonable(inner) for inner in sorted(value, key=repr)]
    return str(value) if isinstance(value, PurePath) else repr(value)
