"""The measures that rest on one overlap threshold."""

from typing import Any

import numpy as np

from ..messages import geometry
from ..messages.arrays import Array
from .pairing import EPSILON, Paired, best_pairs

_KEEP_BONUS = 1000
_MOSTLY, _HARDLY = 0.8, 0.2


def matched_sums(paired: Paired, threshold: float) -> dict[str, Any]:
    """CLEAR MOT (Bernardin and Stiefelhagen 2008), and the papers' measures on its matches."""
    shape = len(paired.true_lengths), len(paired.found_lengths)
    last_ever, just_before = np.full((2, shape[0]), -1)
    shared = np.zeros(shape, np.int64)
    switches = 0
    true_boxes, found_boxes = [np.empty((0, 4))], [np.empty((0, 4))]
    for frame in paired.frames:
        # A pair from the frame before stays as long as it overlaps enough.
        gain = _KEEP_BONUS * (just_before[frame.true_ids, None] == frame.found_ids) + frame.overlap
        rows, columns = best_pairs(gain * (frame.overlap >= threshold - EPSILON))
        true, found = frame.true_ids[rows], frame.found_ids[columns]
        switches += int(np.count_nonzero((last_ever[true] >= 0) & (last_ever[true] != found)))
        just_before[:] = -1
        last_ever[true] = just_before[true] = found
        shared[true, found] += 1
        true_boxes.append(frame.true_boxes[rows])
        found_boxes.append(frame.found_boxes[columns])
    return {
        "hits": int(shared.sum()),
        "switches": switches,
        **_box_sums(np.concatenate(true_boxes), np.concatenate(found_boxes)),
        **_trajectory_counts(shared, paired.true_lengths),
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


def _trajectory_counts(shared: Array, true_lengths: Array) -> dict[str, int]:
    """Wu and Nevatia 2007, section 7.2.1."""
    tracked = shared.sum(axis=1) / true_lengths
    real = shared.any(axis=0)
    whole = (shared >= _MOSTLY * true_lengths[:, None]).any(axis=0)
    marked = {
        "mostly_tracked": tracked > _MOSTLY,
        "mostly_lost": tracked < _HARDLY,
        "fragments": real & ~whole,
        "false_trajectories": ~real,
    }
    return {name: int(marks.sum()) for name, marks in marked.items()}


def identity_hits(paired: Paired, threshold: float) -> int:
    """IDTP (Ristani et al. 2016): the boxes that agree under the best one-to-one map of ids."""
    agree = np.zeros((len(paired.true_lengths), len(paired.found_lengths)))
    for frame in paired.frames:
        agree[frame.true_ids[:, None], frame.found_ids] += frame.overlap >= threshold
    return int(agree[best_pairs(agree)].sum())
