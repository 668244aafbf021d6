"""Runs a cascade on the windows of one pyramid level.

Neighbouring windows form a run. Each stage treats several runs with one vector instruction, and
passes on only those runs that still have a window alive. Reading the cells is what takes the time.
"""

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

from ...maths.simd import (
    LANES,
    RUN,
    RUNS,
    Starts,
    bits,
    floats,
    read,
    read_runs,
    spread,
    where,
    write,
)
from . import model
from .integrals import SUMS, TILTED, Layout
from .model import HaarCascade

# The columns of a split's row of indices, after its twelve corners, and of its row of numbers.
_PLACE, _FIRST_CHILD, _SECOND_CHILD, _SHARES_SIDE = range(12, 16)
_THRESHOLD, _FIRST_LEAF, _SECOND_LEAF = range(3, 6)
# The rows of the list of runs: first cell, first window, and a bit for each window still alive.
_CELL, _WINDOW, _ALIVE = range(3)
# The orders of a rectangle's corners that start with each of its sides, and their sum's sign.
_SIDE_FIRST = ((0, 1, 2, 3), 1), ((2, 3, 0, 1), -1), ((0, 2, 1, 3), 1), ((1, 3, 0, 2), -1)


def tables(cascade: HaarCascade, layout: Layout) -> tuple[Array, Array]:
    """The rows of indices and of numbers that `accept` reads."""
    planes = np.where(cascade.tilted, TILTED, SUMS)[:, None, None]
    corners = layout.offsets(planes, *model.corners(cascade.rectangles, cascade.tilted))
    weights = cascade.weights.copy()
    # Where the first two rectangles have a side in common, it comes first and is read once.
    shares = np.zeros(len(corners), bool)
    for order, sign in _SIDE_FIRST:
        turned = corners[..., order]
        rows = ~shares & (turned[:, 0, :2] == turned[:, 1, :2]).all(axis=1)
        corners[rows], weights[rows], shares[rows] = turned[rows], sign * weights[rows], True
    return (
        np.column_stack([corners.reshape(-1, 12), cascade.places, cascade.children, shares]),
        np.column_stack([weights, cascade.thresholds, cascade.leaves]),
    )


@helper
def _runs_with_norms(norms: Array, rows: int, columns: int, row_step: int) -> tuple[Array, int]:
    runs, count = np.empty((3, rows * (columns // RUN + 1) + RUNS), np.int32), 0
    for y in range(rows):
        for x in range(0, columns, RUN):
            tried = bits(spread(np.float32(0)) < read(norms, y * columns + x))
            runs[_CELL, count], runs[_WINDOW, count] = y * row_step + x, y * columns + x
            runs[_ALIVE, count] = tried & (1 << min(RUN, columns - x)) - 1
            count += runs[_ALIVE, count] != 0
    # The last vector is filled up with whatever follows in the list.
    runs[:, count : count + RUNS] = 0
    return runs, count


@helper
def _starts(runs: Array, row: int, k: int) -> Starts:
    return runs[row, k], runs[row, k + 1], runs[row, k + 2], runs[row, k + 3]


@helper
def _side(cells: Array, at: Starts, corners: Array, n: int, first: int) -> Array:
    return read_runs(cells, at, corners[n, first]) - read_runs(cells, at, corners[n, first + 1])


@helper
def _stage_sum(
    cells: Array,
    at: Starts,
    norm: Array,
    indices: Array,
    numbers: Array,
    splits: tuple[int, int],
    below: Array,
) -> Array:
    total = spread(np.float32(0))
    for n in range(np.uint64(splits[0]), np.uint64(splits[1])):
        side = _side(cells, at, indices, n, 0)
        feature = floats(side - _side(cells, at, indices, n, 2)) * spread(numbers[n, 0])
        if not indices[n, _SHARES_SIDE]:
            side = _side(cells, at, indices, n, 4)
        feature = feature + floats(side - _side(cells, at, indices, n, 6)) * spread(numbers[n, 1])
        if numbers[n, 2]:
            third = _side(cells, at, indices, n, 8) - _side(cells, at, indices, n, 10)
            feature = feature + floats(third) * spread(numbers[n, 2])
        first, second = spread(numbers[n, _FIRST_LEAF]), spread(numbers[n, _SECOND_LEAF])
        if indices[n, _FIRST_CHILD] | indices[n, _SECOND_CHILD]:
            first = first + read(below, indices[n, _FIRST_CHILD] * LANES)
            second = second + read(below, indices[n, _SECOND_CHILD] * LANES)
        value = where(feature * norm < spread(numbers[n, _THRESHOLD]), first, second)
        if indices[n, _PLACE]:
            write(below, indices[n, _PLACE] * LANES, value)
        else:
            total = total + value
    return total


@helper
def _after_skipping(alive: int, passed: int, skips_first: bool) -> tuple[int, bool]:
    """Skip each window that follows a rejected one, and say whether that reaches the next run."""
    skipped = int(skips_first)
    for lane in range(RUN):
        skipped |= (alive & ~passed & ~skipped & 1 << lane) << 1
    return alive & ~skipped, skipped >> RUN != 0


@kernel(
    "const int32[::1]",
    "int64",
    "const float32[::1]",
    "UniTuple(int64, 2)",
    "const int32[:, ::1]",
    "const float32[:, ::1]",
    "const int32[::1]",
    "const float32[::1]",
    "int64",
    "boolean",
)
def accept(
    cells: Array,
    row_step: int,
    norms: Array,
    shape: tuple[int, int],
    indices: Array,
    numbers: Array,
    stage_ends: Array,
    stage_thresholds: Array,
    largest_tree: int,
    skip: bool,
) -> Array:
    """The column and row of each window that has a norm and passes every stage."""
    runs, count = _runs_with_norms(norms, shape[0], shape[1], row_step)
    # The value of each split of the current tree. A leaf points at place 0, which stays zero.
    below = np.zeros(largest_tree * LANES, np.float32)
    for stage in range(len(stage_ends)):
        splits = (stage_ends[stage - 1] if stage else 0), stage_ends[stage]
        kept, skipped = 0, -1
        for k in range(0, count, RUNS):
            at, norm = _starts(runs, _CELL, k), read_runs(norms, _starts(runs, _WINDOW, k), 0)
            total = _stage_sum(cells, at, norm, indices, numbers, splits, below)
            passes = bits(total >= spread(stage_thresholds[stage]))
            for run in range(k, min(k + RUNS, count)):
                cell, window, alive = runs[_CELL, run], runs[_WINDOW, run], runs[_ALIVE, run]
                passed = passes >> (run - k) * RUN
                if skip and stage == 0:
                    alive, skips_next = _after_skipping(alive, passed, cell == skipped)
                    skipped = cell + RUN if skips_next else -1
                runs[_CELL, kept], runs[_WINDOW, kept] = cell, window
                runs[_ALIVE, kept] = alive & passed
                kept += alive & passed != 0
        count = kept
    places, found = np.empty((count * RUN, 2), np.int64), 0
    for run in range(count):
        for lane in range(RUN):
            places[found, 1], places[found, 0] = divmod(runs[_WINDOW, run] + lane, shape[1])
            found += runs[_ALIVE, run] >> lane & 1
    return places[:found]
