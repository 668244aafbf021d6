"""Messages as JSON and raw arrays, exactly. Decoding one runs no code."""

import math
import re
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ..messages import MESSAGES, Frame, ProbabilityMap, Table
from ..messages.arrays import Array, freeze
from ..messages.detections import SkippedDetections
from ..messages.probability_map import SampledMap
from ..messages.view import View, Viewed

_KNOWN: dict[str, Any] = {
    kind.__name__: kind for kind in (*MESSAGES, Frame, SampledMap, SkippedDetections, View, Viewed)
}
_PLAIN = type(None), bool, int, float, str
_ALIGNMENT = 8
# numpy would also read a whole record layout from a name.
_DTYPE = re.compile(r"[<>|][biufU][0-9]{1,8}")


class NotStorableError(TypeError):
    pass


def encode(value: Any, custom: type | None = None) -> tuple[Any, list[Array]]:
    """Split a value into JSON data and arrays. `custom` is a user's dataclass that may occur."""
    arrays: list[Array] = []

    def array(values: Array) -> list[Any]:
        if values.dtype.kind not in "biufU":
            raise NotStorableError(f"an array of {values.dtype}")
        arrays.append(np.packbits(values) if values.dtype == np.bool_ else values)
        return [values.dtype.str, values.shape]

    def column(cells: Array) -> Any:
        """A column with None among its values has no array type."""
        return plain(list(cells)) if cells.dtype == object and cells.ndim == 1 else array(cells)

    def plain(value: Any) -> Any:
        kind = type(value)
        if kind in _PLAIN:
            return value
        if kind is np.ndarray:
            return {"array": array(value)}
        if isinstance(value, np.generic):
            return {"scalar": array(np.asarray(value))}
        if kind in (list, tuple):
            return {kind.__name__: [plain(inner) for inner in value]}
        if kind is dict:
            return {"dict": [[plain(key), plain(inner)] for key, inner in value.items()]}
        is_known = _KNOWN.get(kind.__name__) is kind
        if is_known and isinstance(value, Table):
            return {kind.__name__: {name: column(cells) for name, cells in value.columns.items()}}
        if is_known or (kind is custom and _is_plain_dataclass(value)):
            # A message is made again by its constructor, which works out its other fields.
            kept = (field for field in fields(value) if field.init or not is_known)
            parts = {field.name: plain(getattr(value, field.name)) for field in kept}
            if is_known and parts.get("view") is None:
                parts.pop("view", None)
            return {kind.__name__ if is_known else "own": parts}
        raise NotStorableError(f"a {kind.__name__}")

    return plain(value), arrays


def _is_plain_dataclass(value: Any) -> bool:
    if not is_dataclass(value) or isinstance(value, ProbabilityMap):
        return False
    return getattr(value, "__dict__", {}).keys() <= {field.name for field in fields(value)}


def packed(arrays: list[Array]) -> bytes:
    return b"".join(array.tobytes() + bytes(-array.nbytes % _ALIGNMENT) for array in arrays)


def decode(plain: Any, data: bytes, custom: Any = None, *, trusted: bool = False) -> Any:
    """Rebuild an encoded value. Only a table from a `trusted` source skips validation."""
    position = 0

    def array(name: str, shape: list[int]) -> Array:
        nonlocal position
        if not _DTYPE.fullmatch(name) or min(shape, default=0) < 0:
            raise ValueError(f"an array of {name:.20} and shape {shape}")
        dtype, count = np.dtype(name), math.prod(shape)
        bits = dtype == np.bool_
        stored, length = (np.dtype(np.uint8), -(-count // 8)) if bits else (dtype, count)
        raw = np.frombuffer(data, stored, length, position)
        position += raw.nbytes + -raw.nbytes % _ALIGNMENT
        return freeze((np.unpackbits(raw, count=count).view(dtype) if bits else raw).reshape(shape))

    def column(plain: Any) -> Array:
        is_list = isinstance(plain, dict)
        return freeze(np.fromiter(map(value, plain["list"]), object)) if is_list else array(*plain)

    def value(plain: Any) -> Any:
        if not isinstance(plain, dict):
            return plain
        [(kind, parts)] = plain.items()
        if kind in ("array", "scalar"):
            return array(*parts)[() if kind == "scalar" else ...]
        if kind in ("list", "tuple"):
            return (list if kind == "list" else tuple)(map(value, parts))
        if kind == "dict":
            return {value(key): value(inner) for key, inner in parts}
        if kind == "own":
            # Not through its constructor, which may change what it is given.
            made = object.__new__(custom)
            for name, part in parts.items():
                object.__setattr__(made, name, value(part))
            return made
        if issubclass(_KNOWN[kind], Table):
            columns = {name: column(cells) for name, cells in parts.items()}
            return _KNOWN[kind]._of(columns) if trusted else _KNOWN[kind](**columns)
        return _KNOWN[kind](**{name: value(part) for name, part in parts.items()})

    return value(plain)
