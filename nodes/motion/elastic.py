"""Elastic matching on one level of a pyramid (Bhandarkar and Luo 2009, Eq. 11 to 19).

A net is rows x columns of points, each joined to its four neighbours.
"""

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

_MOST_STEPS, _TOLERANCE = 200, 1e-6
# Keeps the system solvable where the whole net lies on a flat patch.
RIDGE = 1e-3
# A window is an outlier once its residual is well above this, in grey levels, and the net's best.
_LEAST_RESIDUAL = 3.0


@kernel(
    *["const uint8[:, :, ::1]"] * 2, "const int64[:, :, ::1]", "const float64[:, :, ::1]", "int64"
)
def window_terms(before: Array, now: Array, points: Array, shifts: Array, radius: int) -> Array:
    """For each point, the sums over its window and the channels that Eq. 16 and 17 need.

    They are IxIx, IxIy, IyIy, then the right side for x and y, then the mean squared residual.
    The shift is rounded to read the picture, and the right side is for the whole shift.
    """
    height, width, channels = before.shape
    terms = np.zeros((points.shape[0], points.shape[1], 6))
    for row in range(points.shape[0]):
        for column in range(points.shape[1]):
            px, py = points[row, column, 0], points[row, column, 1]
            u, v = int(np.rint(shifts[row, column, 0])), int(np.rint(shifts[row, column, 1]))
            xx = xy = yy = xt = yt = tt = count = 0
            top, bottom = (
                max(py - radius, 1, 1 - v),
                min(py + radius + 1, height - 1, height - 1 - v),
            )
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
            # What would be left after the rest of the shift, which the rounding dropped.
            du, dv = shifts[row, column, 0] - u, shifts[row, column, 1] - v
            left_over = tt - (du * xt + dv * yt) / 2 + a * du * du + 2 * b * du * dv + d * dv * dv
            sums = a, b, d, xt / 4 + a * u + b * v, yt / 4 + b * u + d * v, left_over
            for k in range(6):
                terms[row, column, k] = sums[k] / n
    return terms


@helper
def _times_matrix(terms: Array, beta: float, field: Array, out: Array) -> None:
    """The matrix of Eq. 18 times a field."""
    rows, columns, _ = field.shape
    for y in range(rows):
        for x in range(columns):
            for k in range(2):
                own, pull = field[y, x, k], 0.0
                pull += own - field[max(y - 1, 0), x, k] + own - field[min(y + 1, rows - 1), x, k]
                pull += (
                    own - field[y, max(x - 1, 0), k] + own - field[y, min(x + 1, columns - 1), k]
                )
                data = terms[y, x, k] * field[y, x, 0] + terms[y, x, k + 1] * field[y, x, 1]
                out[y, x, k] = data + RIDGE * own + 2 * beta * pull


@kernel("const float64[:, :, ::1]", "float64", "const float64[:, :, ::1]")
def solve(terms: Array, beta: float, start: Array) -> Array:
    """The sparse system of Eq. 18 and 19, by conjugate gradients with its diagonal as a scale."""
    columns = start.shape[1]
    field, product, direction = np.empty(start.shape), np.empty(start.shape), np.empty(start.shape)
    residual, scale = np.empty(start.size), np.empty(start.size)
    flat, pushed, way = field.ravel(), product.ravel(), direction.ravel()
    for i, value in enumerate(start.ravel()):
        flat[i] = value
    _times_matrix(terms, beta, field, product)
    size = 0.0
    for i in range(len(flat)):
        own, k = terms[i // 2 // columns, i // 2 % columns], i % 2
        residual[i] = own[3 + k] + RIDGE * flat[i] - pushed[i]
        scale[i] = 1 / (own[2 * k] + RIDGE + 8 * beta)
        way[i] = scale[i] * residual[i]
        size += residual[i] * way[i]
    first = size
    for _ in range(_MOST_STEPS):
        if size <= _TOLERANCE * first:
            break
        _times_matrix(terms, beta, direction, product)
        curvature = 0.0
        for i in range(len(flat)):
            curvature += way[i] * pushed[i]
        step, last, size = size / curvature, size, 0.0
        for i in range(len(flat)):
            flat[i] += step * way[i]
            residual[i] -= step * pushed[i]
            size += residual[i] * residual[i] * scale[i]
        for i in range(len(flat)):
            way[i] = scale[i] * residual[i] + size / last * way[i]
    return field


def refined(
    before: Array, now: Array, points: Array, shifts: Array, radius: int, beta: float, robust: bool
) -> Array:
    """The net's shifts after one more linearisation."""
    terms = window_terms(before, now, points, shifts, radius)
    if robust:
        residuals = terms[..., 5].clip(0)
        usual = np.partition(residuals.ravel(), residuals.size // 3)[residuals.size // 3]
        terms /= (1 + residuals / (4 * usual + _LEAST_RESIDUAL**2))[..., None] ** 2
    return np.asarray(solve(terms, beta, shifts))
