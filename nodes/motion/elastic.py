"""Elastic matching on one level of a pyramid (Bhandarkar and Luo 2009, Eq. 11 to 19).

A net is rows x columns of points, each joined to its four neighbours.
"""

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

_MAX_STEPS, _TOLERANCE = 200, 1e-6
# Keeps the system solvable where the whole net lies on a flat patch.
RIDGE = 1e-3
# A window is an outlier once its residual is well above this, in grey levels, and the net's best.
_MIN_RESIDUAL = 3.0


@kernel(
    *["const uint8[:, :, ::1]"] * 2, "const int64[:, :, ::1]", "const float64[:, :, ::1]", "int64"
)
def window_terms(before: Array, now: Array, points: Array, shifts: Array, radius: int) -> Array:
    """Return for each point the means over its window and the channels that Eq. 16 and 17 need.

    They are IxIx, IxIy, IyIy, then the right side for x and y, then the mean squared residual. The
    shift is rounded to read the picture, and the right side is for the whole shift.
    """
    height, width, channels = before.shape
    terms = np.zeros((points.shape[0], points.shape[1], 6))
    for row in range(points.shape[0]):
        for column in range(points.shape[1]):
            px, py = points[row, column, 0], points[row, column, 1]
            u, v = int(np.rint(shifts[row, column, 0])), int(np.rint(shifts[row, column, 1]))
            xx = xy = yy = xt = yt = tt = count = 0
            top = max(py - radius, 1, 1 - v)
            bottom = min(py + radius + 1, height - 1, height - 1 - v)
            left, right = max(px - radius, 1, 1 - u), min(px + radius + 1, width - 1, width - 1 - u)
            for y in range(top, bottom):
                for x in range(left, right):
                    for c in range(channels):
                        # Four times the mean of both pictures' gradients.
                        gx = np.int64(before[y, x + 1, c]) - before[y, x - 1, c]
                        gx += np.int64(now[y + v, x + u + 1, c]) - now[y + v, x + u - 1, c]
                        gy = np.int64(before[y + 1, x, c]) - before[y - 1, x, c]
                        gy += np.int64(now[y + v + 1, x + u, c]) - now[y + v - 1, x + u, c]
                        gt = np.int64(before[y, x, c]) - now[y + v, x + u, c]
                        xx, xy, yy = xx + gx * gx, xy + gx * gy, yy + gy * gy
                        xt, yt, tt, count = xt + gx * gt, yt + gy * gt, tt + gt * gt, count + 1
            a, b, d, n = xx / 16, xy / 16, yy / 16, max(count, 1)
            # The residual allows for the fraction of the shift that the rounding dropped.
            du, dv = shifts[row, column, 0] - u, shifts[row, column, 1] - v
            residual = tt - (du * xt + dv * yt) / 2 + a * du * du + 2 * b * du * dv + d * dv * dv
            sums = a, b, d, xt / 4 + a * u + b * v, yt / 4 + b * u + d * v, residual
            for k in range(6):
                terms[row, column, k] = sums[k] / n
    return terms


@helper
def _times_matrix(terms: Array, beta: float, field: Array, out: Array) -> None:
    """Multiply a flow field by the matrix of Eq. 18, into `out`."""
    rows, columns, _ = field.shape
    for y in range(rows):
        for x in range(columns):
            up, down = max(y - 1, 0), min(y + 1, rows - 1)
            left, right = max(x - 1, 0), min(x + 1, columns - 1)
            for k in range(2):
                value = field[y, x, k]
                pull = value - field[up, x, k] + value - field[down, x, k]
                pull += value - field[y, left, k] + value - field[y, right, k]
                data = terms[y, x, k] * field[y, x, 0] + terms[y, x, k + 1] * field[y, x, 1]
                out[y, x, k] = data + RIDGE * value + 2 * beta * pull


@kernel("const float64[:, :, ::1]", "float64", "const float64[:, :, ::1]")
def solve(terms: Array, beta: float, start: Array) -> Array:
    """Solve the sparse system of Eq. 18 and 19 by conjugate gradients, Jacobi-preconditioned."""
    columns = start.shape[1]
    field, product, direction = np.empty(start.shape), np.empty(start.shape), np.empty(start.shape)
    residual, scale = np.empty(start.size), np.empty(start.size)
    x, ap, p = field.ravel(), product.ravel(), direction.ravel()
    for i, value in enumerate(start.ravel()):
        x[i] = value
    _times_matrix(terms, beta, field, product)
    norm = 0.0
    for i in range(len(x)):
        point, k = terms[i // 2 // columns, i // 2 % columns], i % 2
        residual[i] = point[3 + k] + RIDGE * x[i] - ap[i]
        scale[i] = 1 / (point[2 * k] + RIDGE + 8 * beta)
        p[i] = scale[i] * residual[i]
        norm += residual[i] * p[i]
    first = norm
    for _ in range(_MAX_STEPS):
        if norm <= _TOLERANCE * first:
            break
        _times_matrix(terms, beta, direction, product)
        curvature = 0.0
        for i in range(len(x)):
            curvature += p[i] * ap[i]
        step, last, norm = norm / curvature, norm, 0.0
        for i in range(len(x)):
            x[i] += step * p[i]
            residual[i] -= step * ap[i]
            norm += residual[i] * residual[i] * scale[i]
        for i in range(len(x)):
            p[i] = scale[i] * residual[i] + norm / last * p[i]
    return field


def refined(
    before: Array, now: Array, points: Array, shifts: Array, radius: int, beta: float, robust: bool
) -> Array:
    """Return the net's shifts after one more linearisation."""
    terms = window_terms(before, now, points, shifts, radius)
    if robust:
        residuals = terms[..., 5].clip(0)
        usual = np.partition(residuals.ravel(), residuals.size // 3)[residuals.size // 3]
        terms /= (1 + residuals / (4 * usual + _MIN_RESIDUAL**2))[..., None] ** 2
    return np.asarray(solve(terms, beta, shifts))
