"""A bank of Kalman filters for each track, from the most agile to the steadiest.

Each filter holds centre x, centre y, log width and log height, with their velocities. Its gain
depends only on its ratio of process noise to measurement noise, so one covariance serves all four.
How far each filter misses the detections tells how the object moves and how exact the detector is.
"""

import math

import numpy as np

from visiongraph import Columns
from visiongraph.toolkit import Array, helper, kernel

from ..overlap import overlap_of

BANK = "filter_bank"
BANK_COLUMN = Columns(BANK, internal=True)

# Each row: the process noise of the position and of the velocity and the variance of a first
# velocity, all in units of the measurement noise; the velocity's decay in a second; and whether the
# filter follows the camera's motion.
_FILTERS = np.array(
    [
        [1e8, 0, 0, 0, 0],  # The last detection.
        [0, 6400, 1e4, 2, 0],
        [0, 140, 2500, 1, 1],
        [0.1, 2.7, 900, 0, 1],
        [0.05, 0.04, 400, 0, 1],
        [0.25, 0, 0, 0, 1],  # A mean of the recent detections.
        [0, 140, 2500, 2, 1],  # While unseen, this one stays behind what occludes it.
    ]
)
LAST, AGILE, MEDIUM, STEADY, HIDDEN = 0, 1, 2, 3, 6
OUTER = len(_FILTERS)
"""The row for the box of the motion model that the bank was put behind."""
EXPERTS = OUTER + 1

# Where the parts of an expert's row begin. An error is a mean absolute innovation in x, y and size.
VELOCITY, _COVARIANCE, ERROR, SCENE_ERROR, WIDTH = 4, 8, 11, 14, 17
# The last row holds counts: first the track's, and from PERIOD on the scene's.
COUNTS = EXPERTS
GAP, MISSES, HITS, AGE, SCORE, MEAN_SCORE, OCCLUSION, HIT_RATE, EVENT = range(9)
COVERED, PERIOD, SCENE_SCORE, SCENE_MISSES, SCENE_RETURNS, EVIDENCE = range(9, 15)
SHAPE = EXPERTS + 1, WIDTH
NOTHING, HIT, FIRST_MISS, RETURN = range(4)

_ERROR_SECONDS, _LEAST_ERROR, _MOST_ERROR = 0.6, 1e-3, 1.0
_MOST_LOG_SIZE, _LEAST_OCCLUSION = 30.0, 0.4


@helper
def encode(box: Array, state: Array) -> None:
    state[0], state[1] = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    state[2], state[3] = math.log(max(box[2] - box[0], 1e-6)), math.log(max(box[3] - box[1], 1e-6))


@helper
def decode(state: Array, box: Array) -> None:
    for i in range(2):
        half = math.exp(min(state[i + 2], _MOST_LOG_SIZE)) / 2
        box[i], box[i + 2] = state[i] - half, state[i] + half


@helper
def occlusion_of(box: Array, others: Array) -> float:
    """Return the largest share of the box that a nearer one covers. Nearer boxes end lower."""
    most = 0.0
    for other in others:
        if other[3] > box[3] and other[0] < box[2] and other[2] > box[0]:
            most = max(most, overlap_of(box, other, 0.0)[1])
    return most


@helper
def _begin(bank: Array, box: Array, score: float, step: Array, scene: Array) -> None:
    """Start at a box that has followed the camera's `step` already, with the scene's errors."""
    bank[:] = 0
    for k in range(OUTER):
        encode(box, bank[k])
        for i in range(2):
            bank[k, i] = (bank[k, i] - step[i + 1]) / step[0]
            bank[k, i + 2] -= math.log(step[0])
        bank[k, _COVARIANCE], bank[k, _COVARIANCE + 2] = 1, _FILTERS[k, 2]
    for k in range(EXPERTS):
        for i in range(3):
            bank[k, ERROR + i] = scene[k, SCENE_ERROR + i]
    counts = bank[COUNTS]
    counts[HITS], counts[HIT_RATE], counts[SCORE], counts[MEAN_SCORE] = 1, 1, score, score


@kernel(
    "float64[:, :, ::1]",
    "const float64[:, ::1]",
    *["const float64[::1]"] * 2,
    "const float64[:, ::1]",
    "float64",
)
def predict_banks(
    banks: Array, boxes: Array, scores: Array, step: Array, scene: Array, dt: float
) -> None:
    """Advance every filter by `dt`, in place: x = F x and P = F P F' + Q."""
    log_zoom, decays = math.log(step[0]), np.exp(-dt * _FILTERS[:, 3])
    for n in range(len(banks)):
        bank = banks[n]
        if np.isnan(bank[0, 0]):
            _begin(bank, boxes[n], scores[n], step, scene)
        for k in range(OUTER):
            row, decay, noise = bank[k], decays[k], _FILTERS[k, 1]
            for i in range(4):
                row[i] += dt * row[VELOCITY + i]
                row[VELOCITY + i] *= decay
            for i in range(2 if _FILTERS[k, 4] else 0):
                row[i] = step[0] * row[i] + step[i + 1]
                row[VELOCITY + i] *= step[0]
                row[i + 2] += log_zoom
            xx, xv, vv = row[_COVARIANCE], row[_COVARIANCE + 1], row[_COVARIANCE + 2]
            row[_COVARIANCE] = xx + dt * (2 * xv + dt * vv + _FILTERS[k, 0]) + noise * dt**3 / 3
            row[_COVARIANCE + 1] = decay * (xv + dt * vv) + noise * dt**2 / 2
            row[_COVARIANCE + 2] = decay**2 * vv + noise * dt
        encode(boxes[n], bank[OUTER])
        for k in range(EXPERTS):
            for i in range(SCENE_ERROR, WIDTH):
                bank[k, i] = scene[k, i]
        for i in range(PERIOD, WIDTH):
            bank[COUNTS, i] = scene[COUNTS, i]
        bank[COUNTS, GAP] += dt
        bank[COUNTS, EVENT] = NOTHING


@helper
def _note_errors(bank: Array, measured: Array) -> None:
    counts = bank[COUNTS]
    rate = max(1 / (counts[HITS] + 1), min(counts[GAP] / _ERROR_SECONDS, 0.3))
    width, height = math.exp(measured[2]), math.exp(measured[3])
    for row in bank[:EXPERTS]:
        size = (abs(measured[2] - row[2]) + abs(measured[3] - row[3])) / 2
        errors = abs(measured[0] - row[0]) / width, abs(measured[1] - row[1]) / height, size
        for i in range(3):
            error = min(max(errors[i], _LEAST_ERROR), _MOST_ERROR)
            row[ERROR + i] += rate * (error - row[ERROR + i])


@helper
def _correct(row: Array, measured: Array, variance: float) -> None:
    """K = P h / (h' P h + r), x = x + K (z - h' x) and P = P - K h' P."""
    xx, xv = row[_COVARIANCE], row[_COVARIANCE + 1]
    gain, velocity_gain = xx / (xx + variance), xv / (xx + variance)
    for i in range(4):
        innovation = measured[i] - row[i]
        row[i] += gain * innovation
        row[VELOCITY + i] += velocity_gain * innovation
    row[_COVARIANCE], row[_COVARIANCE + 1] = gain * variance, velocity_gain * variance
    row[_COVARIANCE + 2] -= velocity_gain * xv


@helper
def _hide(row: Array, found: Array, box: Array) -> float:
    """Move the state behind the detection that occludes it most. Return that occlusion."""
    decode(row, box)
    front, most = -1, _LEAST_OCCLUSION
    for m in range(len(found)):
        if found[m, 3] > box[3] - 0.1 * (box[3] - box[1]):
            covered = overlap_of(box, found[m], 0.0)[1]
            front, most = (m, covered) if covered > most else (front, most)
    if front < 0:
        return 0.0
    middle = (found[front, 0] + found[front, 2]) / 2
    slack = max(found[front, 2] - found[front, 0] - 0.7 * (box[2] - box[0]), 0) / 2
    row[0] = min(max(row[0], middle - slack), middle + slack)
    return most


@kernel(
    "float64[:, :, ::1]",
    "const float64[:, ::1]",
    "const int64[::1]",
    "const float64[:, ::1]",
    "const float64[::1]",
    "boolean",
)
def correct_banks(
    banks: Array, boxes: Array, taken: Array, found: Array, scores: Array, looked: bool
) -> None:
    """Take in each track's detection or its miss, in place. `boxes` are the outer model's."""
    measured = np.empty(4)
    for n in range(len(banks)):
        bank, counts, m = banks[n], banks[n, COUNTS], taken[n]
        if m >= 0:
            encode(found[m], measured)
            if not counts[MISSES]:
                _note_errors(bank, measured)
            score, occlusion = min(max(scores[m], 0), 1), occlusion_of(found[m], found)
            for k in range(OUTER):
                _correct(bank[k], measured, (1 + 2 * (1 - score) + occlusion) ** 2)
            counts[EVENT] = RETURN if counts[MISSES] else HIT
            counts[HITS] += 1
            counts[AGE] += min(counts[GAP], counts[PERIOD])
            counts[MEAN_SCORE] += max(1 / counts[HITS], 0.1) * (score - counts[MEAN_SCORE])
            counts[GAP], counts[MISSES], counts[SCORE], counts[OCCLUSION] = 0, 0, score, occlusion
            counts[COVERED] = 0
        elif looked:
            counts[EVENT] = NOTHING if counts[MISSES] else FIRST_MISS
            counts[MISSES] += 1
            covered = _hide(bank[HIDDEN], found, measured)
            counts[COVERED] += (covered - counts[COVERED]) / counts[MISSES]
        if looked:
            counts[HIT_RATE] += 0.1 * ((m >= 0) - counts[HIT_RATE])
        encode(boxes[n], bank[OUTER])
