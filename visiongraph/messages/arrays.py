"""Array types, and how a message makes an array read-only."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def freeze(array: Array) -> Array:
    """Make the array itself read-only, so that its maker cannot change it later either."""
    # `write=False`, which by position takes a third of the time.
    array.setflags(False)  # type: ignore[call-arg,unused-ignore]
    return array


def take_over(array: Array) -> Array:
    """Freeze the array and, if it is a view, the array that it shows."""
    base = array.base
    while base is not None:
        if isinstance(base, np.ndarray):
            freeze(base)
        base = getattr(base, "base", None)
    return freeze(array)


def can_change(array: Array) -> bool:
    """A read-only view, as `np.broadcast_to` gives, still changes with the memory that it shows."""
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
    """The values as a read-only, contiguous array. One that already is, is not copied."""
    array = np.asarray(values, dtype, order="C")
    if (array is values or array.base is not None) and can_change(array):
        array = array.copy()
    return freeze(array)


def whole_numbers(values: ArrayLike, what: str) -> Ints:
    """`frozen_copy` as integers, for values that a cast would change in silence."""
    array = np.asarray(values)
    if array.dtype.kind == "f":
        is_whole = np.isfinite(array) & (array == np.rint(array))
        if not is_whole.all():
            raise ValueError(f"{what} must be whole numbers, but one is {array[~is_whole][0]}")
    return frozen_copy(array, np.int64)
