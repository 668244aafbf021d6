"""Runs a part's tree on the windows of one level, two runs of 16 neighbours at a time."""

from functools import lru_cache, partial

import numpy as np

from visiongraph.messages.arrays import Array

from ...kernel import helper, kernel
from ...lanes import LANES, bits, look_up, narrow, read, read_runs, spread, where, widen, write_runs
from .model import BINS, LONGEST, ROOT, VIEWS, Tree, bin_factors

MOST_CARRIED = 8192
"""A layer takes no more than this from the one before, so that its sum fits 16 bits."""

# The width of a row of tiles changes from frame to frame.
_KEPT_SHAPES = 32
_RUN = LANES // 2
_VIEWS = len(VIEWS)
# The columns of an edgelet's row, before the offsets of its points.
_FIRST_END, _SECOND_END, _FACTOR, _POINTS = range(4)


def edgelet_rows(tree: Tree, strides: tuple[int, ...]) -> Array:
    """What `accept` reads for each edgelet, on planes of these strides."""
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
    """The layer before, as this one's first weak classifier."""
    score, most = read_runs(scores, slots, 0), spread(np.int16(MOST_CARRIED))
    return where(score < most, score, most)


@helper
def _judge(
    total: Array, threshold: int, scores: Array, alive: Array, runs: tuple[int, int]
) -> None:
    write_runs(scores, (runs[0] * _RUN, runs[1] * _RUN), total)
    passes = bits(total >= spread(np.int16(threshold)))
    alive[runs[0]] &= passes
    alive[runs[1]] &= passes >> _RUN


@kernel(
    "const uint8[::1]",
    "int64",
    "const uint8[:, ::1]",
    "const int32[:, ::1]",
    "const int8[::1]",
    *["const int32[::1]"] * 2,
    "const int16[:, ::1]",
)
def accept(
    cells: Array,
    row_step: int,
    tried: Array,
    rows: Array,
    tables: Array,
    layer_ends: Array,
    layer_views: Array,
    thresholds: Array,
) -> Array:
    """Column, row, view and score, for each window that is tried and each leaf that it passes."""
    height, width = tried.shape
    most, count, flat = height * (width // _RUN + 1) + 1, 0, tried.reshape(-1)
    starts, alive = np.zeros(most, np.int64), np.zeros((_VIEWS, most), np.int32)
    for y in range(height):
        for x in range(0, width, _RUN):
            wanted = 0
            if y * width + x + LANES <= len(flat):
                wanted = bits(spread(np.uint8(0)) < read(flat, y * width + x))
            else:
                for lane in range(min(_RUN, width - x)):
                    wanted |= tried[y, x + lane] << lane
            wanted &= (1 << min(_RUN, width - x)) - 1
            if wanted:
                starts[count], alive[:, count] = y * row_step + x, wanted
                count += 1
    # The run after the last has no window. It fills the other half of a lone run's vector.
    scores = np.zeros((_VIEWS, (count + 1) * _RUN), np.int16)
    # For each leaf and for the root, which comes last, the runs that were alive at its last layer.
    lists, lengths = np.empty((_VIEWS + 1, count + 1), np.int64), np.full(_VIEWS + 1, count)
    lists[:] = np.arange(count + 1)
    for layer in range(len(layer_ends)):
        view, length = layer_views[layer], 0
        listed = lists[view]
        for k in range(lengths[view]):
            run = listed[length] = listed[k]
            left = (
                alive[0, run] | alive[1, run] | alive[2, run] if view == ROOT else alive[view, run]
            )
            length += left != 0
        listed[length], lengths[view] = count, length
        first, last = np.uint64(layer_ends[layer - 1] if layer else 0), np.uint64(layer_ends[layer])
        own, own_alive = scores[max(view, 0)], alive[max(view, 0)]
        second, second_alive, third, third_alive = scores[1], alive[1], scores[2], alive[2]
        threshold = thresholds[layer]
        for k in range(0, length, 2):
            runs = listed[k], listed[k + 1]
            at, slots = (starts[runs[0]], starts[runs[1]]), (runs[0] * _RUN, runs[1] * _RUN)
            a = _nested(own, slots)
            if view == ROOT:
                b, c = _nested(second, slots), _nested(third, slots)
                for n in range(first, last):
                    bins, table = _bins(cells, at, rows, n), np.int64(n) * _VIEWS * BINS
                    a = a + widen(look_up(tables, table, bins))
                    b = b + widen(look_up(tables, table + BINS, bins))
                    c = c + widen(look_up(tables, table + 2 * BINS, bins))
                _judge(b, threshold[1], second, second_alive, runs)
                _judge(c, threshold[2], third, third_alive, runs)
            else:
                for n in range(first, last):
                    table = (np.int64(n) * _VIEWS + view) * BINS
                    a = a + widen(look_up(tables, table, _bins(cells, at, rows, n)))
            _judge(a, threshold[max(view, 0)], own, own_alive, runs)
    leaves, survivors = np.nonzero(alive[:, :count])
    found, total = np.empty((len(leaves) * _RUN, 4), np.int64), 0
    for view, run in zip(leaves, survivors):  # noqa: B905
        y, x = divmod(starts[run], row_step)
        for lane in range(_RUN):
            found[total, 0], found[total, 1], found[total, 2] = x + lane, y, view
            found[total, 3] = scores[view, run * _RUN + lane]
            total += alive[view, run] >> lane & 1
    return found[:total]


class Evaluator:
    def __init__(self, tree: Tree) -> None:
        accept.load()
        self._tree = tree
        self._rows = lru_cache(_KEPT_SHAPES)(partial(edgelet_rows, tree))

    def windows(self, planes: Array, tried: Array) -> Array:
        """Rows of x, y, view and score. `tried` has a cell for each window, two pixels apart."""
        tree, rows = self._tree, self._rows(planes.strides)
        layers = tree.layer_ends, tree.layer_views, tree.thresholds
        cells, tables = planes.reshape(-1), tree.tables.reshape(-1)
        found = accept(cells, 2 * planes.strides[0], tried.view(np.uint8), rows, tables, *layers)
        return np.asarray(found * (2, 2, 1, 1))
