"""The measures that rest on one IoU threshold: CLEAR MOT, IDF1 and those of the papers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..messages import geometry
from ..messages.arrays import Array
from .pairing import EPSILON, Pair, Paired, best_pairs, joined

_KEEP_BONUS = 1000
_MOSTLY, _HARDLY = 0.8, 0.2


def matchings(paired: Paired, threshold: float) -> Iterator[tuple[Pair, Array, Array, Array]]:
    """Each frame, its matched rows of truth and of results, and which of those are ID switches.

    This is CLEAR MOT (Bernardin and Stiefelhagen 2008).
    """
    last_ever, just_before = np.full((2, len(paired.true_lengths)), -1)
    for frame in paired.frames:
        # A pair from the frame before stays as long as it overlaps enough.
        gain = _KEEP_BONUS * (just_before[frame.true_ids, None] == frame.found_ids) + frame.overlap
        rows, columns = best_pairs(gain * (frame.overlap >= threshold - EPSILON))
        true, found = frame.true_ids[rows], frame.found_ids[columns]
        yield frame, rows, columns, (last_ever[true] >= 0) & (last_ever[true] != found)
        just_before[:] = -1
        last_ever[true] = just_before[true] = found


def matched_sums(paired: Paired, threshold: float) -> dict[str, Any]:
    """The sums of CLEAR MOT, and of the papers' measures on its matches."""
    cells, switches = [], 0
    true_boxes, found_boxes = [np.empty((0, 4))], [np.empty((0, 4))]
    for frame, rows, columns, switched in matchings(paired, threshold):
        switches += int(np.count_nonzero(switched))
        cells.append(paired.cells(frame.true_ids[rows], frame.found_ids[columns]))
        true_boxes.append(frame.true_boxes[rows])
        found_boxes.append(frame.found_boxes[columns])
    return {
        "hits": sum(map(len, cells)),
        "switches": switches,
        **_box_sums(np.concatenate(true_boxes), np.concatenate(found_boxes)),
        **_trajectory_counts(paired, joined(cells)),
    }


def _box_sums(true: Array, found: Array) -> dict[str, float]:
    corners = np.hstack([np.maximum(true, found)[:, :2], np.minimum(true, found)[:, 2:]])
    common, true_area, found_area = map(geometry.areas, (corners, true, found))
    offset = (geometry.centres(found) - geometry.centres(true)) / geometry.sizes(true)
    per_pair = {
        "overlap": common / (true_area + found_area - common),
        # Karlsson, Taj and Cavallaro 2008, Eq. 14 and 15.
        "overlap_error": 1 - 2 * common / (true_area + found_area),
        "distance_error": np.linalg.norm(offset, axis=1),
        # Bhandarkar and Luo 2009, section 9.
        "true_area": common / true_area,
        "false_area": (found_area - common) / true_area,
    }
    return {name: float(values.sum()) for name, values in per_pair.items()}


def _trajectory_counts(paired: Paired, matched: Array) -> dict[str, int]:
    """Count as Wu and Nevatia 2007 do (section 7.2.1). `matched` has the cell of each match."""
    cells, shared = np.unique(matched, return_counts=True)
    (true, found), lengths = paired.ids_of(cells), paired.true_lengths
    tracked = np.bincount(true, shared, len(lengths)) / lengths
    real, whole = len(set(found)), len(set(found[shared >= _MOSTLY * lengths[true]]))
    return {
        "mostly_tracked": int((tracked > _MOSTLY).sum()),
        "mostly_lost": int((tracked < _HARDLY).sum()),
        "fragments": real - whole,
        "false_trajectories": len(paired.found_lengths) - real,
    }


def identity_hits(paired: Paired, threshold: float) -> int:
    """IDTP (Ristani et al. 2016): the boxes that agree under the best one-to-one map of ids."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    agreeing = [
        paired.cells(frame.true_ids[:, None], frame.found_ids)[frame.overlap >= threshold]
        for frame in paired.frames
    ]
    cells, counts = np.unique(joined(agreeing), return_counts=True)
    if not len(cells):
        return 0
    true, found = paired.ids_of(cells)
    # The solver matches every row, so each gets a dummy column for staying unmatched. It takes a
    # weight of 0 for no edge, so 1 is added to every weight.
    alone = np.arange(len(paired.true_lengths))
    places = np.append(true, alone), np.append(found, alone + len(paired.found_lengths))
    weights = csr_matrix((np.append(counts + 1, np.ones_like(alone)), places))
    rows, columns = min_weight_full_bipartite_matching(weights, maximize=True)
    chosen = paired.cells(rows, columns)[columns < len(paired.found_lengths)]
    return int(counts[np.isin(cells, chosen)].sum())
