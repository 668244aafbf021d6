"""The inputs of the networks. All are free of units, so they suit any size and any frame rate."""

import math

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

from ..overlap import overlap_of, share_inside
from . import bank as b

TRACK_FEATURES = 6 * b.EXPERTS + 20
BOX_FEATURES = 4 * b.OUTER + 3
PAIR_FEATURES = 5 * b.EXPERTS + 19

_MOST_CANDIDATES = 6
_MOST_LOG_RATIO = 0.9
_OVERLAPPED = b.LAST, b.MEDIUM, b.OUTER, b.HIDDEN


@helper
def _squashed(value: float, half: float) -> float:
    """Map any number into -2 to 2, and `half` to 1."""
    return 2 * value / (abs(value) + half)


@kernel("const float64[:, :, ::1]")
def track_features(banks: Array) -> Array:
    """Describe each track by its filters' errors, its velocity and its counts, and the scene's."""
    features = np.empty((len(banks), TRACK_FEATURES), np.float32)
    for n in range(len(banks)):
        bank, counts, row = banks[n], banks[n, b.COUNTS], features[n]
        for k in range(b.EXPERTS):
            for i in range(3):
                # The errors differ little, so all but one are relative to that one.
                for at, place in ((b.ERROR + i, 6 * k + i), (b.SCENE_ERROR + i, 6 * k + 3 + i)):
                    if k == b.MEDIUM:
                        row[place] = math.log(bank[k, at]) + 3
                    else:
                        row[place] = 4 * (bank[k, at] - bank[b.MEDIUM, at])
                        row[place] /= bank[k, at] + bank[b.MEDIUM, at]
        width, height = math.exp(bank[b.LAST, 2]), math.exp(bank[b.LAST, 3])
        rest = (
            _squashed(abs(bank[b.MEDIUM, b.VELOCITY]) / width, 2),
            _squashed(abs(bank[b.MEDIUM, b.VELOCITY + 1]) / height, 0.5),
            _squashed(abs(bank[b.STEADY, b.VELOCITY]) / width, 2),
            _squashed(abs(bank[b.STEADY, b.VELOCITY + 3]), 0.3),
            math.log(counts[b.GAP] + 0.02) / 2 + 1,
            min(counts[b.GAP], 4) / 1.5,
            _squashed(counts[b.MISSES], 2),
            2 / counts[b.HITS],
            _squashed(counts[b.AGE], 1) - 1,
            4 * counts[b.SCORE] - 3,
            4 * counts[b.MEAN_SCORE] - 3,
            2 * counts[b.OCCLUSION],
            2 * counts[b.COVERED],
            2 * counts[b.HIT_RATE] - 1,
            min(max(math.log(counts[b.PERIOD]) + 2.7, -2), 2.5),
            8 * counts[b.SCENE_SCORE] - 7,
            _squashed(counts[b.SCENE_MISSES], 0.04) - 1,
            4 * counts[b.SCENE_RETURNS] - 2,
            _squashed(counts[b.EVIDENCE], 30) - 1,
            min(max(bank[b.LAST, 3] - bank[b.LAST, 2], -1), 1),
        )
        for i in range(len(rest)):
            row[6 * b.EXPERTS + i] = rest[i]
    return features


@kernel(
    "const float64[:, :, ::1]", "const int64[::1]", "const float64[:, ::1]", "const float64[::1]"
)
def box_features(banks: Array, taken: Array, found: Array, view: Array) -> Array:
    """Describe how the experts' boxes differ, and if the track is seen, occluded or outside."""
    features, box = np.empty((len(banks), BOX_FEATURES), np.float32), np.empty(4)
    for n in range(len(banks)):
        bank, row = banks[n], features[n]
        sizes = math.exp(bank[b.LAST, 2]), math.exp(bank[b.LAST, 3]), 1.0, 1.0
        for k in range(b.OUTER):
            for i in range(4):
                offset = (bank[k, i] - bank[b.OUTER, i]) / sizes[i]
                row[4 * k + i] = _squashed(offset, 0.1)
        b.decode(bank[b.OUTER], box)
        row[-3] = 2 * (taken[n] >= 0) - 1
        row[-2] = 0 if taken[n] >= 0 else 2 * b.occlusion_of(box, found)
        row[-1] = 4 * (1 - share_inside(box, view))
    return features


@helper
def _candidates(bank: Array, states: Array, wanted: Array, nearest: Array, distances: Array) -> int:
    """Gate the detections, and keep the nearest ones in order. Return their number."""
    counts, last, count = bank[b.COUNTS], bank[b.LAST], 0
    size = math.exp(max(last[2], last[3]))
    # A track with one hit has no velocity yet, so it may have gone far.
    reach = min(0.7 + counts[b.GAP] * (2 + 20 / counts[b.HITS]), 3) + 2 * last[b.ERROR]
    for m in range(len(states)):
        if not wanted[m]:
            continue
        squared = np.inf
        for k in _OVERLAPPED:
            squared = min(
                squared, (states[m, 0] - bank[k, 0]) ** 2 + (states[m, 1] - bank[k, 1]) ** 2
            )
        if not squared < (reach * size) ** 2:
            continue
        growth = abs(states[m, 3] - bank[b.MEDIUM, 3])
        if min(growth, abs(states[m, 3] - last[3])) > _MOST_LOG_RATIO:
            continue
        distance, at = math.sqrt(squared) / size + growth, count
        while at and distances[at - 1] > distance:
            nearest[at], distances[at] = nearest[at - 1], distances[at - 1]
            at -= 1
        nearest[at], distances[at], count = m, distance, min(count + 1, _MOST_CANDIDATES)
    return count


@helper
def _describe(bank: Array, state: Array, box: Array, expected: Array, row: Array) -> float:
    """Write a pair's offsets and overlaps. Return its least distance, in units of the errors."""
    width, height = box[2] - box[0] + 1e-6, box[3] - box[1] + 1e-6
    widening, least = 1 + 2 * bank[b.COUNTS, b.GAP], np.inf
    for k in range(b.EXPERTS):
        expert = bank[k]
        x, y = (state[0] - expert[0]) / width, (state[1] - expert[1]) / height
        w, h = state[2] - expert[2], state[3] - expert[3]
        distance = abs(x) / expert[b.ERROR] + abs(y) / expert[b.ERROR + 1]
        distance = (distance + (abs(w) + abs(h)) / expert[b.ERROR + 2]) / widening
        least = min(least, distance)
        row[5 * k], row[5 * k + 1] = _squashed(x, 0.4), _squashed(y, 0.15)
        row[5 * k + 2], row[5 * k + 3] = _squashed(w, 0.3), _squashed(h, 0.2)
        row[5 * k + 4] = 2 * _squashed(distance, 10) - 2
    at = 5 * b.EXPERTS
    for i in range(4):
        row[at + i] = 4 * overlap_of(expected[i], box, 0.0)[0] - 2
        # The feet tell the depth, and the head stays in view longest.
        row[at + 4 + i] = _squashed(abs(box[3] - expected[i, 3]) / height, 0.1) - 1
    row[at + 8] = _squashed(abs(box[1] - expected[1, 1]) / height, 0.1) - 1
    return least


@helper
def _inwardness(box: Array, view: Array) -> float:
    """Return 1 for a box far from the borders where objects enter, -1 at one, and 0 if unknown."""
    margin = min(box[0] - view[0], view[2] - box[2]) / (box[2] - box[0] + 1e-6)
    return _squashed(max(margin, 0), 0.3) - 1 if margin < np.inf else 0.0


@kernel(
    "const float64[:, :, ::1]",
    "const float64[:, ::1]",
    *["const float64[::1]"] * 2,
    "const boolean[:, ::1]",
)
def pair_features(
    banks: Array, found: Array, scores: Array, view: Array, wanted: Array
) -> tuple[Array, Array, Array]:
    """Return the track, the detection and the features of each wanted pair inside the gate."""
    most = len(banks) * _MOST_CANDIDATES
    tracks, detections = np.empty(most, np.int64), np.empty(most, np.int64)
    features, distances = np.empty((most, PAIR_FEATURES), np.float32), np.empty(most)
    states, occlusions = np.empty((len(found), 4)), np.empty(len(found))
    for m in range(len(found)):
        b.encode(found[m], states[m])
        occlusions[m] = b.occlusion_of(found[m], found)
    nearest, gated = np.empty(_MOST_CANDIDATES + 1, np.int64), np.empty(_MOST_CANDIDATES + 1)
    # For each track and then each detection, the least distance and the second least.
    best, expected, count = np.full((len(banks) + len(found), 2), 1e3), np.empty((4, 4)), 0
    for n in range(len(banks)):
        bank = banks[n]
        for i in range(4):
            b.decode(bank[_OVERLAPPED[i]], expected[i])
        for m in nearest[: _candidates(bank, states, wanted[n], nearest, gated)]:
            row, score = features[count], min(max(scores[m], 0), 1)
            distance = min(_describe(bank, states[m], found[m], expected, row), 1e3)
            row[-7], row[-6] = 4 * score - 3, 4 * abs(score - bank[b.COUNTS, b.SCORE])
            row[-5], row[-8] = 2 * occlusions[m], 2 * _squashed(score, 0.15) - 3
            row[-9], row[-10] = _inwardness(found[m], view), _inwardness(expected[1], view)
            for side in (n, len(banks) + m):
                best[side, 1] = min(best[side, 1], max(best[side, 0], distance))
                best[side, 0] = min(best[side, 0], distance)
            tracks[count], detections[count], distances[count] = n, m, distance
            count += 1
    for p in range(count):
        for i, side in enumerate((tracks[p], len(banks) + detections[p])):
            rival = best[side, 1] if distances[p] == best[side, 0] else best[side, 0]
            features[p, -4 + i] = 2 * (rival - distances[p]) / (rival + distances[p] + 1e-9)
            features[p, -2 + i] = 2 * _squashed(rival, 10) - 2
    return tracks[:count], detections[:count], features[:count]
