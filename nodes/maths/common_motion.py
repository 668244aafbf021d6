"""The shift and zoom that bring most of the predicted boxes onto detections.

A motion is a shift across, a shift down and a zoom. The zoom is the shift that it causes at one
`span` from the `middle`, so all three are in pixels. `view` holds the middle and the span.
"""

import math

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

# These bound the work in a crowd: how many tracks vote, how many detections each considers, and how
# many tracks propose a motion for each of theirs.
_VOTERS, _NEAREST, _PROPOSERS = 24, 12, 4
_LEAST_SCORE = 0.5
# In deviations, squared: a pair that is further apart counts as none.
_FAR = 16.0
# How much an unusual motion counts against a proposal, beside the pairs that it leaves apart.
_CAUTION = 3.8
# The share of a measurement's own variance that is not put down to the camera.
_NOISE_SHARE = 0.2
# In spans a second: the fastest camera, and the least surprise that is always allowed for.
_FASTEST, _CALMEST = 3.0, 0.002
# A measurement that is vaguer than this share of the span teaches less.
_SHARP = 0.02


@helper
def _voters(means: Array, covariances: Array, boxes: Array, rows: Array, error: float) -> Array:
    """Each one's centre and height, and the variances of those in a detection."""
    count = min(len(rows), _VOTERS)
    voters = np.empty((count, 6))
    for n in range(count):
        row = rows[n * len(rows) // count]
        height = max(boxes[row, 3] - boxes[row, 1], 1e-6)
        noise = (error * height) ** 2
        voters[n, 0], voters[n, 1], voters[n, 2] = means[row, 0], means[row, 1], height
        voters[n, 3], voters[n, 4] = covariances[row, 0, 0] + noise, covariances[row, 1, 1] + noise
        voters[n, 5] = 5 * noise
    return voters


@helper
def _candidates(voters: Array, found: Array, scores: Array) -> Array:
    """For each voter, the nearest detections of a like height: centre, height and distance."""
    near = np.full((len(voters), _NEAREST, 4), np.inf)
    for n in range(len(voters)):
        worst = 0
        for m in range(len(found)):
            x, y = (found[m, 0] + found[m, 2]) / 2, (found[m, 1] + found[m, 3]) / 2
            height = found[m, 3] - found[m, 1]
            distance = (x - voters[n, 0]) ** 2 + (y - voters[n, 1]) ** 2
            alike = (height - voters[n, 2]) ** 2 < _FAR * voters[n, 5]
            if alike and scores[m] >= _LEAST_SCORE and distance < near[n, worst, 3]:
                near[n, worst, 0], near[n, worst, 1] = x, y
                near[n, worst, 2], near[n, worst, 3] = height, distance
                for k in range(_NEAREST):
                    worst = k if near[n, k, 3] > near[n, worst, 3] else worst
    return near


@helper
def _nearest(voter: Array, near: Array, motion: Array, view: Array) -> tuple[int, float]:
    """Which candidate the moved voter is closest to, and how close in squared deviations."""
    x = voter[0] + motion[0] + motion[2] * (voter[0] - view[0]) / view[2]
    y = voter[1] + motion[1] + motion[2] * (voter[1] - view[1]) / view[2]
    best, least = -1, 2 * _FAR
    for k in range(len(near)):
        distance = (near[k, 0] - x) ** 2 / voter[3] + (near[k, 1] - y) ** 2 / voter[4]
        distance += (near[k, 2] - voter[2]) ** 2 / voter[5]
        if distance < least:
            best, least = k, distance
    return best, least


@helper
def _best_proposal(
    voters: Array, near: Array, view: Array, undo: Array, usual: Array, reach: float
) -> Array:
    """Of no motion, of `undo`, and of those that bring one voter right onto a detection."""
    proposers = min(len(voters), _PROPOSERS)
    motion, best, least = np.zeros(3), np.zeros(3), np.inf
    for number in range(-2, proposers * _NEAREST):
        for i in range(3):
            motion[i] = undo[i] if number == -1 else 0
        if number >= 0:
            n, k = number // _NEAREST * len(voters) // proposers, number % _NEAREST
            motion[0], motion[1] = near[n, k, 0] - voters[n, 0], near[n, k, 1] - voters[n, 1]
            is_new = motion[0] ** 2 / voters[n, 3] + motion[1] ** 2 / voters[n, 4] >= 2
            if not is_new or max(abs(motion[0]), abs(motion[1])) > reach:
                continue
        cost = _CAUTION * math.log(1 + (motion[0] ** 2 / usual[0] + motion[1] ** 2 / usual[1]) / 2)
        for n in range(len(voters)):
            cost += min(_nearest(voters[n], near[n], motion, view)[1], _FAR) / 2
        if cost < least:
            least, best[0], best[1], best[2] = cost, motion[0], motion[1], motion[2]
    return best


@helper
def _normal_equations(voters: Array, near: Array, motion: Array, view: Array, sums: Array) -> None:
    """Of least squares with Tukey's weights.

    The rows of `sums` are the diagonal, the zoom's column, and the right-hand side.
    """
    for i in range(3):
        sums[i, 0] = sums[i, 1] = sums[i, 2] = 0
    for n in range(len(voters)):
        k, distance = _nearest(voters[n], near[n], motion, view)
        for i in range(3 if k >= 0 else 0):
            weight = (1 - distance / (2 * _FAR)) ** 2 / voters[n, 3 + i]
            lever = (voters[n, i] - (view[i] if i < 2 else 0)) / view[2]
            miss = near[n, k, i] - voters[n, i]
            sums[0, 2] += weight * lever**2
            sums[2, 2] += weight * lever * miss
            if i < 2:
                sums[0, i] += weight
                sums[1, i] += weight * lever
                sums[2, i] += weight * miss


@helper
def _zoom(sums: Array, across: float, down: float, own: float) -> tuple[float, float]:
    """It and its precision, given these priors' precisions, with the two shifts eliminated."""
    first, second = sums[1, 0] / (sums[0, 0] + across), sums[1, 1] / (sums[0, 1] + down)
    precision = sums[0, 2] + own - first * sums[1, 0] - second * sums[1, 1]
    return (sums[2, 2] - first * sums[2, 0] - second * sums[2, 1]) / precision, precision


@kernel(
    "const float64[:, ::1]",
    "const float64[:, :, ::1]",
    "const float64[:, ::1]",
    "const int64[::1]",
    "const float64[:, ::1]",
    *["const float64[::1]"] * 3,
    "float64[::1]",
    *["float64"] * 3,
)
def common_motion(
    means: Array,
    covariances: Array,
    boxes: Array,
    rows: Array,
    found: Array,
    scores: Array,
    view: Array,
    assumed: Array,
    unrest: Array,
    dt: float,
    error: float,
    fading: float,
) -> Array:
    """The motion of the tracks in `rows`, beyond the one that they were `assumed` to make.

    `unrest` holds the summed squares of the earlier surprises a second, and their number. It is
    updated, and says how much of a new surprise to believe: next to none if the camera is still.
    """
    voters = _voters(means, covariances, boxes, rows, error)
    near = _candidates(voters, found, scores)
    usual, undo, sums = np.empty(3), np.empty(3), np.zeros((3, 3))
    for i in range(3):
        usual[i] = (2 * max(unrest[i], 0) / unrest[3] + (_CALMEST * view[2]) ** 2) * dt**2
        undo[i] = -assumed[i]
    motion = _best_proposal(voters, near, view, undo, usual, view[2] * min(_FASTEST * dt, 0.5))
    for step in range(3):
        _normal_equations(voters, near, motion, view, sums)
        if not sums[0, 0] > 0:
            return np.zeros(3)
        for i in range(2 if step == 0 else 0):
            # A shift of over two deviations is believed, however still the camera has been.
            usual[i] = max(usual[i], ((sums[2, i] / sums[0, i]) ** 2 - 4 / sums[0, i]) / 2)
        motion[2] = _zoom(sums, 1 / usual[0], 1 / usual[1], 1 / usual[2])[0]
        for i in range(2):
            motion[i] = (sums[2, i] - sums[1, i] * motion[2]) / (sums[0, i] + 1 / usual[i])
    for i in range(3):
        if i < 2:
            surprise, precision = (sums[2, i] - sums[1, i] * motion[2]) / sums[0, i], sums[0, i]
        else:
            surprise, precision = _zoom(sums, 0.0, 0.0, 0.0)
        excess = (surprise**2 - _NOISE_SHARE / precision) / dt**2
        unrest[i] = fading * unrest[i] + excess * min((_SHARP * view[2]) ** 2 * precision, 1)
    unrest[3] = fading * unrest[3] + 1
    return motion
