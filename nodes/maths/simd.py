"""Short vectors for kernels, to treat several neighbouring windows with one instruction.

numba vectorises only long, simple loops, and a cascade has none. In a kernel these functions
become vector instructions of whatever width the processor has (`simd_compiled.py`), with
`+ - * >> < >=` between their results. Integers compare as signed. In plain Python
they do the same on arrays.
"""

from typing import Any

import numpy as np

from visiongraph.toolkit import Array, before_compiling

RUN = 8
"""The number of neighbouring values that are read at once."""
RUNS = 4
LANES = RUNS * RUN

Starts = tuple[int, int, int, int]


@before_compiling
def _teach_numba() -> None:
    from . import simd_compiled  # noqa: F401


def read(array: Array, at: Any) -> Array:
    """Return `LANES` values from this index on. In a kernel, the bounds are not checked."""
    return array[at : at + LANES].copy()


def read_runs(array: Array, starts: tuple[int, ...], offset: Any) -> Array:
    """Read an equal share of the lanes from each start plus the offset, with no bounds check."""
    return np.concatenate([array[at + offset :][: LANES // len(starts)] for at in starts])


def write(array: Array, at: Any, values: Array) -> None:
    array[at : at + LANES] = values


def write_runs(array: Array, starts: tuple[int, ...], values: Array) -> None:
    for at, run in zip(starts, np.split(values, len(starts)), strict=True):
        array[at : at + len(run)] = run


def look_up(array: Array, at: Any, indices: Array) -> Array:
    """Index the table of 16 bytes that starts at `at`. The indices are bytes below 16."""
    return array[at : at + 16].take(indices)


def spread(value: Any) -> Array:
    """Broadcast the value to every lane."""
    return np.full(LANES, value)


def floats(values: Array) -> Array:
    """Convert signed integers to float32."""
    return values.astype(np.float32)


def widen(values: Array) -> Array:
    """Convert bytes to int16."""
    return values.astype(np.int16)


def narrow(values: Array) -> Array:
    """Keep the low byte of each lane."""
    return values.astype(np.uint8)


def where(condition: Array, yes: Array, no: Array) -> Array:
    return np.where(condition, yes, no)


def bits(condition: Array) -> int:
    """Return a number whose bit k says whether the condition holds in lane k."""
    return int(condition @ (1 << np.arange(LANES)))
