"""The shift and zoom that bring most of the predicted boxes onto detections.

A motion is a shift across, a shift down and a zoom, all in pixels: the zoom is given as the shift
that it causes at one span from the centre. `view` holds the centre's x and y, and the span.
"""

import math

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

# These bound the work in a crowd: how many tracks vote, how many detections each considers, and how
# many tracks propose a motion for each of theirs.
_VOTERS, _NEAREST, _PROPOSERS = 24, 12, 4
_MIN_SCORE = 0.5
# The squared Mahalanobis distance beyond which a pair counts as unmatched.
_GATE = 16.0
# How much an unusual motion counts against a proposal, beside the pairs that it leaves unmatched.
_PRIOR_WEIGHT = 3.8
# The share of a measurement's own variance that is not put down to the camera.
_NOISE_SHARE = 0.2
# In spans a second: the fastest camera, and the least process noise.
_MAX_SPEED, _MIN_DEVIATION = 3.0, 0.002
# A measurement whose deviation exceeds this share of the span changes the process noise less.
_SHARP = 0.02


@helper
def _voters(means: Array, covariances: Array, boxes: Array, rows: Array, error: float) -> Array:
    """Return each voting track's centre and height, and the variances of those in a detection."""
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
    """Return each voter's nearest detections of a similar height: centre, height and distance."""
    near = np.full((len(voters), _NEAREST, 4), np.inf)
    for n in range(len(voters)):
        worst = 0
        for m in range(len(found)):
            x, y = (found[m, 0] + found[m, 2]) / 2, (found[m, 1] + found[m, 3]) / 2
            height = found[m, 3] - found[m, 1]
            distance = (x - voters[n, 0]) ** 2 + (y - voters[n, 1]) ** 2
            alike = (height - voters[n, 2]) ** 2 < _GATE * voters[n, 5]
            if alike and scores[m] >= _MIN_SCORE and distance < near[n, worst, 3]:
                near[n, worst, 0], near[n, worst, 1] = x, y
                near[n, worst, 2], near[n, worst, 3] = height, distance
                for k in range(_NEAREST):
                    worst = k if near[n, k, 3] > near[n, worst, 3] else worst
    return near


@helper
def _nearest(voter: Array, near: Array, motion: Array, view: Array) -> tuple[int, float]:
    """Return the candidate nearest to the moved voter, and its squared Mahalanobis distance."""
    x = voter[0] + motion[0] + motion[2] * (voter[0] - view[0]) / view[2]
    y = voter[1] + motion[1] + motion[2] * (voter[1] - view[1]) / view[2]
    best, least = -1, 2 * _GATE
    for k in range(len(near)):
        distance = (near[k, 0] - x) ** 2 / voter[3] + (near[k, 1] - y) ** 2 / voter[4]
        distance += (near[k, 2] - voter[2]) ** 2 / voter[5]
        if distance < least:
            best, least = k, distance
    return best, least


@helper
def _best_proposal(
    voters: Array, near: Array, view: Array, undo: Array, priors: Array, reach: float
) -> Array:
    """Return the cheapest of no motion, `undo`, and those that put one voter on a detection."""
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
        cost = _PRIOR_WEIGHT * math.log(
            1 + (motion[0] ** 2 / priors[0] + motion[1] ** 2 / priors[1]) / 2
        )
        for n in range(len(voters)):
            cost += min(_nearest(voters[n], near[n], motion, view)[1], _GATE) / 2
        if cost < least:
            least, best[0], best[1], best[2] = cost, motion[0], motion[1], motion[2]
    return best


@helper
def _normal_equations(voters: Array, near: Array, motion: Array, view: Array, sums: Array) -> None:
    """Fill `sums` with the normal equations of least squares with Tukey's weights.

    Its rows are the diagonal, the zoom's column, and the right-hand side.
    """
    sums[:] = 0
    for n in range(len(voters)):
        k, distance = _nearest(voters[n], near[n], motion, view)
        for i in range(3 if k >= 0 else 0):
            weight = (1 - distance / (2 * _GATE)) ** 2 / voters[n, 3 + i]
            lever = (voters[n, i] - (view[i] if i < 2 else 0)) / view[2]
            residual = near[n, k, i] - voters[n, i]
            sums[0, 2] += weight * lever**2
            sums[2, 2] += weight * lever * residual
            if i < 2:
                sums[0, i] += weight
                sums[1, i] += weight * lever
                sums[2, i] += weight * residual


@helper
def _zoom(sums: Array, across: float, down: float, zoom: float) -> tuple[float, float]:
    """Solve for the zoom and its precision, given the precisions of the three priors."""
    first, second = sums[1, 0] / (sums[0, 0] + across), sums[1, 1] / (sums[0, 1] + down)
    precision = sums[0, 2] + zoom - first * sums[1, 0] - second * sums[1, 1]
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
    variance_sums: Array,
    dt: float,
    error: float,
    decay: float,
) -> Array:
    """Return the motion of the tracks in `rows`, beyond the one that they were `assumed` to make.

    `variance_sums` holds the summed squares of the earlier innovations per second, and their
    number. It is updated in place, and gives the prior: a still camera is hardly expected to move.
    """
    voters = _voters(means, covariances, boxes, rows, error)
    near = _candidates(voters, found, scores)
    priors, undo, sums = np.empty(3), np.empty(3), np.zeros((3, 3))
    for i in range(3):
        priors[i] = (
            2 * max(variance_sums[i], 0) / variance_sums[3] + (_MIN_DEVIATION * view[2]) ** 2
        ) * dt**2
        undo[i] = -assumed[i]
    motion = _best_proposal(voters, near, view, undo, priors, view[2] * min(_MAX_SPEED * dt, 0.5))
    for step in range(3):
        _normal_equations(voters, near, motion, view, sums)
        if not sums[0, 0] > 0:
            return np.zeros(3)
        for i in range(2 if step == 0 else 0):
            # A shift of over two deviations is believed, however still the camera has been.
            priors[i] = max(priors[i], ((sums[2, i] / sums[0, i]) ** 2 - 4 / sums[0, i]) / 2)
        motion[2] = _zoom(sums, 1 / priors[0], 1 / priors[1], 1 / priors[2])[0]
        for i in range(2):
            motion[i] = (sums[2, i] - sums[1, i] * motion[2]) / (sums[0, i] + 1 / priors[i])
    for i in range(3):
        if i < 2:
            innovation, precision = (sums[2, i] - sums[1, i] * motion[2]) / sums[0, i], sums[0, i]
        else:
            innovation, precision = _zoom(sums, 0.0, 0.0, 0.0)
        excess = (innovation**2 - _NOISE_SHARE / precision) / dt**2
        variance_sums[i] = decay * variance_sums[i] + excess * min(
            (_SHARP * view[2]) ** 2 * precision, 1
        )
    variance_sums[3] = decay * variance_sums[3] + 1
    return motion
