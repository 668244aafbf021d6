"""Array types, and how a message makes an array read-only."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def freeze(array: Array) -> Array:
    """Make the array read-only in place, so that its producer cannot change it later either."""
    # `write=False` is three times as fast when passed by position.
    array.setflags(False)  # type: ignore[call-arg,unused-ignore]
    return array


def take_over(array: Array) -> Array:
    """Freeze the array and, if it is a view, its base arrays."""
    base = array.base
    while base is not None:
        if isinstance(base, np.ndarray):
            freeze(base)
        base = getattr(base, "base", None)
    return freeze(array)


def can_change(array: Array) -> bool:
    """Whether the memory is writable, which it can be behind a read-only view."""
    holder: Any = array
    while holder is not None:
        if isinstance(holder, np.ndarray):
            if holder.flags.writeable:
                return True
        elif isinstance(holder, memoryview):
            return not isinstance(holder.obj, bytes)
        holder = getattr(holder, "base", None)
    return False


def frozen_copy(values: ArrayLike, dtype: DTypeLike | None = None) -> Array:
    """Return the values as a read-only, contiguous array, copying only if necessary."""
    array = np.asarray(values, dtype, order="C")
    if (array is values or array.base is not None) and can_change(array):
        array = array.copy()
    return freeze(array)


def whole_numbers(values: ArrayLike, what: str) -> Ints:
    """Return a read-only int64 array. Raise ValueError where a cast would truncate."""
    array = np.asarray(values)
    if array.dtype.kind == "f":
        is_whole = np.isfinite(array) & (array == np.rint(array))
        if not is_whole.all():
            raise ValueError(f"{what} must be whole numbers, but one is {array[~is_whole][0]}")
    return frozen_copy(array, np.int64)
