"""The integral images of one pyramid level, laid out so that a row of windows reads in order."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

from ...maths.simd import LANES

SUMS, SQUARES, TILTED = range(3)


class Layout(NamedTuple):
    """The memory layout: a row holds one row of each integral image in turn, in two halves.

    Where windows are two pixels apart, the halves are the even and the odd columns. Neighbouring
    windows then find any one corner in neighbouring cells.
    """

    half: int
    planes: int
    step: int

    @classmethod
    def of(cls, width: int, tilted: bool, step: int) -> "Layout":
        return cls(width // 2 + 2, TILTED + tilted, step)

    @property
    def row(self) -> int:
        return 2 * self.half * self.planes

    def cells(self, height: int) -> int:
        """Count the cells of a picture, with room for the lanes that pass its last window."""
        return (height + 1) * self.row + LANES

    def offsets(self, plane: Array | int, columns: Array, rows: Array) -> Array:
        across = columns // self.step + columns % self.step * self.half
        return np.asarray(rows * self.row + plane * 2 * self.half + across, np.int32)


@helper
def _store(values: Array, row: Array, half: int, step: int) -> None:
    if step == 1:
        for x in range(len(values)):
            row[x] = values[x]
        return
    odd = row[half:]
    for x in range(len(values) // 2):
        row[x], odd[x] = values[2 * x], values[2 * x + 1]


@kernel("const uint8[:, :]", "int32[::1]", "int64", "int64", "int64")
def integrate(pixels: Array, cells: Array, half: int, planes: int, step: int) -> None:
    """Compute the integral images. Sums may wrap around, since only their differences are used."""
    height, width = pixels.shape
    # A mirrored tilted feature reaches one column further than an upright one.
    columns = (width + 3) // 2 * 2
    before, totals = np.zeros((2, columns + 1), np.int32), np.zeros((3, columns), np.int32)
    rising, falling = np.zeros(columns + height, np.int32), np.zeros(columns + height, np.int32)
    cells[: 2 * half * planes] = 0
    for y in range(height):
        plain = squared = np.int64(0)
        for x in range(width):
            value = np.int64(pixels[y, x])
            plain += value
            squared += value * value
            before[SUMS, x + 2], before[SQUARES, x + 2] = plain, squared
        before[SUMS, width + 2 :] = plain
        for plane in (SUMS, SQUARES):
            total, added = totals[plane], before[plane, 1:]
            for x in range(columns):
                total[x] += added[x]
        if planes > TILTED:
            # The triangle above a corner is what lies left of its rising side, less what lies
            # left of its falling side (Lienhart and Maydt 2002).
            right, left, sums = rising[y:], falling[height - y :], before[SUMS]
            for x in range(columns):
                right[x] += sums[x + 1]
                left[x] += sums[x]
                totals[TILTED, x] = right[x] - left[x]
        for plane in range(planes):
            _store(totals[plane], cells[((y + 1) * planes + plane) * 2 * half :], half, step)


@kernel(
    "const int32[::1]", "const int32[:, ::1]", "int64", "int64", "float64", "const boolean[:, ::1]"
)
def inverse_norms(
    cells: Array, corners: Array, row_step: int, area: int, least: float, tried: Array
) -> Array:
    norms, floor = np.empty(tried.size + LANES, np.float32), (least * area) ** 2
    norms[tried.size :] = 0
    for y in range(len(tried)):
        at, wanted, out = y * row_step, tried[y], norms[y * tried.shape[1] :]
        a, b = cells[at + corners[0, 0] :], cells[at + corners[0, 1] :]
        c, d = cells[at + corners[0, 2] :], cells[at + corners[0, 3] :]
        e, f = cells[at + corners[1, 0] :], cells[at + corners[1, 1] :]
        g, h = cells[at + corners[1, 2] :], cells[at + corners[1, 3] :]
        for x in range(len(wanted)):
            total = np.float64(np.int32(a[x] - b[x] - c[x] + d[x]))
            scatter = area * np.float64(np.int32(e[x] - f[x] - g[x] + h[x])) - total * total
            norm = np.float32(1) / np.sqrt(np.float32(scatter))
            out[x] = norm if wanted[x] & (scatter > floor) else np.float32(0)
    return norms


@lru_cache(maxsize=64)
def _inner_corners(layout: Layout, width: int, height: int) -> Array:
    columns, rows = np.array([1, width - 1] * 2), np.repeat([1, height - 1], 2)
    return layout.offsets(np.array([[SUMS], [SQUARES]]), columns, rows)


def window_norms(
    cells: Array, layout: Layout, size: tuple[int, int], tried: Array, min_contrast: float
) -> Array:
    """Return each window's variance normalisation, 1 / (area * deviation), or 0 to skip it.

    The area and the standard deviation leave out the window's border, as in training.
    """
    corners, area = _inner_corners(layout, *size), (size[0] - 2) * (size[1] - 2)
    row_step = layout.step * layout.row
    return np.asarray(inverse_norms(cells, corners, row_step, area, min_contrast, tried))
