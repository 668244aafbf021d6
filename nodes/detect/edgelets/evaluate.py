"""Runs a part's tree on the windows of a pyramid level, two runs of 16 neighbours at a time."""

from functools import lru_cache, partial

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

from ...maths.simd import (
    LANES,
    bits,
    look_up,
    narrow,
    read,
    read_runs,
    spread,
    where,
    widen,
    write_runs,
)
from ...models.edgelets import BINS, LONGEST, ROOT, VIEWS, Tree, bin_factors

MOST_CARRIED = 8192
"""A layer takes no more than this from the one before, so that its sum fits 16 bits."""

# The width of a row of tiles changes from frame to frame.
_KEPT_SHAPES = 32
_RUN = LANES // 2
_VIEWS = len(VIEWS)
# The columns of an edgelet's row, before the offsets of its points.
_FIRST_END, _SECOND_END, _FACTOR, _POINTS = range(4)


def edgelet_rows(tree: Tree, strides: tuple[int, ...]) -> Array:
    """Build the row that `accept` reads for each edgelet, on planes of these strides."""
    plane, x, y = np.moveaxis(tree.points.reshape(-1, 2 * LONGEST, 3).astype(np.int32), 2, 0)
    offsets = np.stack([y, plane, x % 2, x // 2], axis=2) @ strides
    packed = np.take_along_axis(offsets, np.argsort(plane < 0, axis=1, kind="stable"), axis=1)
    ends = _POINTS + (tree.points[..., 0] >= 0).sum(axis=2).cumsum(axis=1)
    return np.column_stack([ends, bin_factors(tree.points), packed]).astype(np.int32)


@helper
def _bins(cells: Array, at: tuple[int, int], rows: Array, n: int) -> Array:
    first = second = spread(np.uint8(0))
    for k in range(np.uint64(_POINTS), np.uint64(rows[n, _FIRST_END])):
        first = first + read_runs(cells, at, rows[n, k])
    for k in range(np.uint64(rows[n, _FIRST_END]), np.uint64(rows[n, _SECOND_END])):
        second = second + read_runs(cells, at, rows[n, k])
    total = (widen(first) + widen(second)) * spread(np.int16(rows[n, _FACTOR]))
    return narrow(total >> spread(np.int16(8)))


@helper
def _nested(scores: Array, slots: tuple[int, int]) -> Array:
    """Read the previous layer's score, which is a nested layer's first weak classifier."""
    score, most = read_runs(scores, slots, 0), spread(np.int16(MOST_CARRIED))
    return where(score < most, score, most)


@helper
def _apply_threshold(
    total: Array, threshold: int, scores: Array, alive: Array, runs: tuple[int, int]
) -> None:
    write_runs(scores, (runs[0] * _RUN, runs[1] * _RUN), total)
    passes = bits(total >= spread(np.int16(threshold)))
    alive[runs[0]] &= passes
    alive[runs[1]] &= passes >> _RUN


@kernel("const uint8[::1]", "int64", "int64", "int64[::1]", "int32[:, ::1]")
def list_runs(tried: Array, width: int, row_step: int, starts: Array, alive: Array) -> int:
    """List the runs that have a window to try: each one's start, and a bit for each such window."""
    count = 0
    for y in range(len(tried) // max(width, 1)):
        for x in range(0, width, _RUN):
            wanted = 0
            if y * width + x + LANES <= len(tried):
                wanted = bits(spread(np.uint8(0)) < read(tried, y * width + x))
            else:
                for lane in range(min(_RUN, width - x)):
                    wanted |= tried[y * width + x + lane] << lane
            wanted &= (1 << min(_RUN, width - x)) - 1
            if wanted:
                starts[count] = y * row_step + x
                for view in range(_VIEWS):
                    alive[view, count] = wanted
                count += 1
    return count


@kernel(
    "const uint8[::1]",
    "const int32[:, ::1]",
    "const int8[::1]",
    *["const int32[::1]"] * 2,
    "const int16[:, ::1]",
    "const int64[::1]",
    "int32[:, ::1]",
    "int16[:, ::1]",
    "int64[:, ::1]",
    "int64[::1]",
)
def accept(
    cells: Array,
    rows: Array,
    tables: Array,
    layer_ends: Array,
    layer_views: Array,
    thresholds: Array,
    starts: Array,
    alive: Array,
    scores: Array,
    lists: Array,
    lengths: Array,
) -> None:
    """Score the windows of each run for each leaf, and leave alive only those that pass it.

    `lists` and `lengths` are for each leaf and then for the root: the runs that were alive at its
    last layer. The run after the last has no window, and fills up a lone run's vector.
    """
    count = lists.shape[1] - 1
    for view in range(_VIEWS + 1):
        lengths[view] = count
        for run in range(count):
            lists[view, run] = run
    for layer in range(len(layer_ends)):
        view, length = layer_views[layer], 0
        listed = lists[view]
        for k in range(lengths[view]):
            run = listed[length] = listed[k]
            if view == ROOT:
                length += (alive[0, run] | alive[1, run] | alive[2, run]) != 0
            else:
                length += alive[view, run] != 0
        listed[length], lengths[view] = count, length
        first, last = np.uint64(layer_ends[layer - 1] if layer else 0), np.uint64(layer_ends[layer])
        current, current_alive = scores[max(view, 0)], alive[max(view, 0)]
        second, second_alive, third, third_alive = scores[1], alive[1], scores[2], alive[2]
        threshold = thresholds[layer]
        for k in range(0, length, 2):
            runs = listed[k], listed[k + 1]
            at, slots = (starts[runs[0]], starts[runs[1]]), (runs[0] * _RUN, runs[1] * _RUN)
            a = _nested(current, slots)
            if view == ROOT:
                b, c = _nested(second, slots), _nested(third, slots)
                for n in range(first, last):
                    bins, table = _bins(cells, at, rows, n), np.int64(n) * _VIEWS * BINS
                    a = a + widen(look_up(tables, table, bins))
                    b = b + widen(look_up(tables, table + BINS, bins))
                    c = c + widen(look_up(tables, table + 2 * BINS, bins))
                _apply_threshold(b, threshold[1], second, second_alive, runs)
                _apply_threshold(c, threshold[2], third, third_alive, runs)
            else:
                for n in range(first, last):
                    table = (np.int64(n) * _VIEWS + view) * BINS
                    a = a + widen(look_up(tables, table, _bins(cells, at, rows, n)))
            _apply_threshold(a, threshold[max(view, 0)], current, current_alive, runs)


@kernel("const int64[::1]", "const int32[:, ::1]", "const int16[:, ::1]", "int64", "int64[:, ::1]")
def list_windows(starts: Array, alive: Array, scores: Array, row_step: int, found: Array) -> None:
    """Write x, y, view and score into `found` for each window that has passed a leaf."""
    total = 0
    for view in range(_VIEWS):
        for run in range(len(starts)):
            for lane in range(_RUN if alive[view, run] else 0):
                if alive[view, run] >> lane & 1:
                    found[total, 0] = 2 * (starts[run] % row_step + lane)
                    found[total, 1], found[total, 2] = 2 * (starts[run] // row_step), view
                    found[total, 3] = scores[view, run * _RUN + lane]
                    total += 1


class Evaluator:
    def __init__(self, tree: Tree) -> None:
        for step in (list_runs, accept, list_windows):
            step.load()
        self._tree = tree
        self._rows = lru_cache(_KEPT_SHAPES)(partial(edgelet_rows, tree))

    def windows(self, planes: Array, tried: Array) -> Array:
        """Return x, y, view and score of the accepted windows. `tried` has a stride of 2."""
        tree, rows, row_step = self._tree, self._rows(planes.strides), 2 * planes.strides[0]
        height, width = tried.shape
        most = height * (width // _RUN + 1) + 1
        starts, alive = np.zeros(most, np.int64), np.zeros((_VIEWS, most), np.int32)
        count = list_runs(tried.view(np.uint8).ravel(), width, row_step, starts, alive)
        scores = np.zeros((_VIEWS, (count + 1) * _RUN), np.int16)
        lists = np.empty((_VIEWS + 1, count + 1), np.int64), np.empty(_VIEWS + 1, np.int64)
        layers = tree.tables.reshape(-1), tree.layer_ends, tree.layer_views, tree.thresholds
        accept(planes.reshape(-1), rows, *layers, starts, alive, scores, *lists)
        found = np.empty((int(np.bitwise_count(alive[:, :count]).sum()), 4), np.int64)
        list_windows(starts[:count], alive, scores, row_step, found)
        return found
