"""Copies of mutable values, so that no two nodes or frames ever share one."""

import pickle
import threading
import types
from collections.abc import MappingView
from contextlib import suppress
from copy import deepcopy
from enum import Enum
from io import BytesIO
from pathlib import PurePath
from typing import Any

import numpy as np

from ..errors import ContractError
from ..messages import MESSAGES, Frame
from ..messages.arrays import can_change, freeze

READ_ONLY = (
    *MESSAGES,
    *(Frame, types.NoneType, int, float, str, bytes, Enum, PurePath, np.number, np.bool_),
    *(type, types.FunctionType, types.BuiltinFunctionType, types.ModuleType),
)
_USUAL = frozenset((*READ_ONLY, bool))
_LOCKS = type(threading.Lock()), type(threading.RLock()), threading.Condition
_PROTOCOL = 4


class Shared:
    """The base of objects that are never copied. A node's class may list its own instances."""


def private_copy(value: Any) -> Any:
    """Deep-copy a value, sharing what is read-only or cannot be copied, such as a lock."""
    if type(value) in _USUAL or _is_read_only(value):
        return value
    # For lists of numbers, this is many times as fast as `deepcopy`, and it can leave parts out.
    stream = BytesIO()
    writer = _Writer(stream)
    writer.dump(value)
    stream.seek(0)
    try:
        return _Reader(stream, writer.kept).load()
    except Exception as error:
        raise ContractError(
            f"a {type(value).__name__} cannot be copied ({error!r}). If it never changes, give its "
            "class `def __deepcopy__(self, memo): return self`."
        ) from error


def _is_read_only(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return not can_change(value) and not value.dtype.hasobject
    return isinstance(value, READ_ONLY)


def _kept(number: int) -> Any:
    """Stand in the pickle for an object that bypasses it. `_Reader` resolves the number."""


class _Writer(pickle.Pickler):
    def __init__(self, stream: BytesIO) -> None:
        super().__init__(stream, _PROTOCOL)
        self.kept: list[Any] = []

    def reducer_override(self, value: Any) -> Any:
        if value is _kept:
            return NotImplemented
        if isinstance(value, types.GeneratorType | MappingView):
            raise ContractError(f"a {type(value).__name__} cannot be passed on. Make a list of it.")
        if isinstance(value, types.MappingProxyType):
            return types.MappingProxyType, (dict(value),)
        # Each library has an exception of its own for what cannot be copied.
        with suppress(Exception):
            if _is_read_only(value):
                pass
            elif isinstance(value, np.ndarray) and not value.flags.writeable:
                value = freeze(deepcopy(value))
            elif hasattr(type(value), "__deepcopy__"):
                value = deepcopy(value)
            elif not _must_be_shared(value):
                parts = value.__reduce_ex__(_PROTOCOL)
                if not isinstance(parts, str):
                    return parts
        self.kept.append(value)
        return _kept, (len(self.kept) - 1,)


def _must_be_shared(value: Any) -> bool:
    """Whether a value is a sentinel, holds a resource or is meant to be shared, as a queue is."""
    if type(value) is object or isinstance(value, Shared) or hasattr(type(value), "__del__"):
        return True
    return any(isinstance(part, _LOCKS) for part in getattr(value, "__dict__", {}).values())


class _Reader(pickle.Unpickler):
    def __init__(self, stream: BytesIO, kept: list[Any]) -> None:
        super().__init__(stream)
        self._kept = kept

    def find_class(self, module: str, name: str) -> Any:
        # Every class and function bypassed the pickle, so `_kept` is the only name in it.
        return self._kept.__getitem__
