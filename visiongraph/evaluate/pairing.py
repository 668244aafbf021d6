"""Truth and result side by side in each frame, with MOTChallenge's rules of what counts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..errors import log
from ..messages import Tracks, geometry
from ..messages.arrays import Array

EPSILON = float(np.finfo(float).eps)

# MOT16 (Milan et al. 2016), table 6. The distractors are a person on a vehicle, a static person,
# a distractor proper and a reflection.
_PLACEHOLDER, PEDESTRIAN, _LAST_CLASS = -1, 1, 13
DISTRACTOR = 8
_DISTRACTORS = (2, 7, DISTRACTOR, 12)
_DISTRACTOR_OVERLAP = 0.5


@dataclass(frozen=True, slots=True)
class Pair:
    """One frame's truth, results and their IoU matrix. Ids count from 0 over the sequence."""

    index: int
    true_ids: Array
    found_ids: Array
    true_boxes: Array
    found_boxes: Array
    overlap: Array


@dataclass(frozen=True)
class Paired:
    frames: list[Pair]
    """The frames with both truth and results, in order, and class by class where that counts."""
    true_lengths: Array
    """The number of boxes of each id, over all frames."""
    found_lengths: Array
    one_sided: list[Pair]
    """The other frames."""
    true_given_ids: Array
    """The ids as they were given."""
    found_given_ids: Array

    def cells(self, true_ids: Array, found_ids: Array) -> Array:
        """A number for each pair of ids. A matrix of all pairs would grow with the square."""
        return np.asarray(true_ids * len(self.found_lengths) + found_ids)

    def ids_of(self, cells: Array) -> tuple[Array, Array]:
        return np.divmod(cells, max(len(self.found_lengths), 1))


def best_pairs(gain: Array) -> tuple[Array, Array]:
    """The assignment with the highest total gain (the Hungarian problem), without zero gains."""
    from scipy.optimize import linear_sum_assignment

    rows, columns = linear_sum_assignment(-gain)
    useful = gain[rows, columns] > EPSILON
    return rows[useful], columns[useful]


def has_mot17_classes(truth: Mapping[int, Tracks], name: str) -> bool:
    """Whether the classes are those of MOT16 and later, of which only pedestrians are scored."""
    classes = joined([tracks.classes for tracks in truth.values()])
    counted = classes[joined([tracks.confidence for tracks in truth.values()]) != 0]
    known = (classes == _PLACEHOLDER) | ((classes >= PEDESTRIAN) & (classes <= _LAST_CLASS))
    if not known.all() or (len(counted) and PEDESTRIAN not in counted):
        return False
    if others := np.count_nonzero(counted > PEDESTRIAN):
        message = "%s: as in MOT17, only class 1 is scored; %d rows are not. See --all-classes."
        log.warning(message, name, others)
    return True


def pair_up(truth: Mapping[int, Tracks], result: Mapping[int, Tracks], mot17: bool) -> Paired:
    nothing = Tracks.empty()
    frames = []
    for index in (indices := sorted(truth.keys() | result.keys())):
        true, found = truth.get(index, nothing), result.get(index, nothing)
        overlap = geometry.iou(true.boxes, found.boxes)
        scored, kept = true.confidence != 0, np.ones(len(found), bool)
        if mot17 and (true.classes > PEDESTRIAN).any():
            # Finding a distractor is neither right nor wrong.
            rows, columns = best_pairs(overlap * (overlap >= _DISTRACTOR_OVERLAP - EPSILON))
            kept[columns[np.isin(true.classes[rows], _DISTRACTORS)]] = False
            scored &= true.classes <= PEDESTRIAN
        boxes = true.boxes[scored], found.boxes[kept]
        frames.append((true.ids[scored], found.ids[kept], *boxes, overlap[scored][:, kept]))
    true_ids, true_lengths = np.unique(joined([f[0] for f in frames]), return_counts=True)
    found_ids, found_lengths = np.unique(joined([f[1] for f in frames]), return_counts=True)
    pairs = [
        Pair(index, true_ids.searchsorted(true), found_ids.searchsorted(found), *rest)
        for index, (true, found, *rest) in zip(indices, frames, strict=True)
    ]
    both, others = [p for p in pairs if p.overlap.size], [p for p in pairs if not p.overlap.size]
    return Paired(both, true_lengths, found_lengths, others, true_ids, found_ids)


def merged(classes: Iterable[Paired]) -> Paired:
    """Merge classes that were paired separately. An id that is in two classes counts as two."""
    whole = pair_up({}, {}, mot17=False)
    for part in classes:
        true_start, found_start = len(whole.true_given_ids), len(whole.found_given_ids)
        for target, pairs in ((whole.frames, part.frames), (whole.one_sided, part.one_sided)):
            target.extend(
                replace(p, true_ids=p.true_ids + true_start, found_ids=p.found_ids + found_start)
                for p in pairs
            )
        whole = replace(
            whole,
            true_lengths=joined([whole.true_lengths, part.true_lengths]),
            found_lengths=joined([whole.found_lengths, part.found_lengths]),
            true_given_ids=joined([whole.true_given_ids, part.true_given_ids]),
            found_given_ids=joined([whole.found_given_ids, part.found_given_ids]),
        )
    return whole


def joined(arrays: list[Array]) -> Array:
    return np.concatenate([np.empty(0, np.int64), *arrays])
