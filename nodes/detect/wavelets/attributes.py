"""Visual attributes: eight wavelet coefficients, each quantised to three values (Verma, 3.1).

The transform is the 5/3 wavelet over three levels. Every band is kept at every second pixel, so
that a window can start at any point of that one grid. All arithmetic is in integers, so a part
of a picture gives the same attributes as the whole.
"""

from typing import Any

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

STEP = 2
"""Pixels between grid points."""
CODES = 3**8
DIGITS = np.arange(CODES)[:, None] // 3 ** np.arange(8) % 3
"""Code x coefficient: 0 for a negative one, 1 for a small one, 2 for a positive one."""

# The subbands of each level: H responds to horizontal change, V to vertical, and D to both.
H1, V1, H2, V2, D2, H3, V3, D3 = range(8)
# A coefficient is significant above this many 64ths of the local mean magnitude, plus a floor.
_SHARES = np.array([20, 20, 32, 32, 20, 32, 32, 20])
_FLOOR = 3
_TONE_CURVE = 700

_RING = [(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1) if x or y]
_CORNERS, _CROSS = [(-1, -1), (1, -1), (-1, 1), (1, 1)], [(0, -1), (-1, 0), (1, 0), (0, 1)]


def _coefficients(
    band: int, places: list[tuple[int, int]], spacing: int
) -> list[tuple[int, int, int]]:
    return [(band, spacing * x, spacing * y) for x, y in places]


ATTRIBUTES = np.array(
    [
        # Across orientations.
        _coefficients(H2, _CORNERS, 1) + _coefficients(V2, _CORNERS, 1),
        _coefficients(H3, _CORNERS, 2) + _coefficients(V3, _CORNERS, 2),
        _coefficients(H1, _CROSS, 1) + _coefficients(V1, _CROSS, 1),
        # Across levels.
        _coefficients(V2, _CROSS, 1) + _coefficients(V3, _CROSS, 2),
        _coefficients(H2, _CROSS, 1) + _coefficients(H3, _CROSS, 2),
        _coefficients(D2, _CORNERS, 1) + _coefficients(D3, _CORNERS, 2),
        # Within a band.
        _coefficients(V2, _RING, 2),
        _coefficients(H2, _RING, 2),
        _coefficients(V3, _RING, 3),
        _coefficients(H3, _RING, 3),
        _coefficients(V1, _RING, 1),
    ]
)
"""Attribute x coefficient x (band, grid points across, down)."""

REACH = 14
"""Grid points from an attribute to the furthest pixel that affects it."""


def mirrored_codes() -> Array:
    """For each attribute and code, return the code that the mirror image has there."""
    twins = [[rows.index([band, -x, y]) for band, x, y in rows] for rows in ATTRIBUTES.tolist()]
    return np.array([DIGITS @ 3 ** np.array(twin) for twin in twins])


# The filters work on flat arrays. What wraps around an edge stays within REACH of it.
@helper
def _low(values: Array, step: Any) -> Array:
    out, n = np.zeros(len(values), np.int16), len(values) - 4 * step
    a, b, c = values, values[step:], values[2 * step :]
    d, e = values[3 * step :], values[4 * step :]
    middle = out[2 * step :]
    for i in range(n):
        middle[i] = np.int32(6 * c[i] + 2 * (b[i] + d[i]) - a[i] - e[i] + 4) >> 3
    return out


@helper
def _high(values: Array, step: Any) -> Array:
    out = np.zeros(len(values), np.int16)
    b, c, middle = values[step:], values[2 * step :], out[step:]
    for i in range(len(values) - 2 * step):
        middle[i] = np.int16(2 * b[i] - values[i] - c[i]) >> 1
    return out


@helper
def _mean(values: Array, step: Any) -> Array:
    out = np.zeros(len(values), np.int16)
    b, c, middle = values[step:], values[2 * step :], out[step:]
    for i in range(len(values) - 2 * step):
        middle[i] = np.int32((values[i] + b[i] + c[i]) * 21845) >> 16
    return out


@helper
def _even_rows(values: Array, width: int) -> Array:
    rows = (len(values) // width + 1) // 2
    out = np.empty(rows * width, np.int16)
    for y in range(rows):
        source, target = values[2 * y * width :], out[y * width :]
        for x in range(width):
            target[x] = source[x]
    return out


@helper
def _even(values: Array) -> Array:
    out = np.empty(len(values) // 2, np.int16)
    for i in range(len(out)):
        out[i] = values[2 * i]
    return out


@helper
def bands_of(pixels: Array) -> tuple[Array, ...]:
    """Return the flattened subbands H1 to D3 of a picture of even width and height."""
    width, flat = pixels.shape[1] // 2, pixels.ravel()
    scaled = np.empty(len(flat), np.int16)
    for i in range(len(flat)):
        # A curve that lifts the shadows, so that a bright edge does not drown a dark face.
        scaled[i] = np.int32(flat[i] * (_TONE_CURVE - flat[i])) >> 6
    low, high = _even(_low(scaled, 1)), _even(_high(scaled, 1))
    h1, v1 = _even_rows(_low(high, width), width), _even_rows(_high(low, width), width)
    smooth = _even_rows(_low(low, width), width)
    low, high = _low(smooth, 1), _high(smooth, 1)
    h2, v2, d2, smooth = _low(high, width), _high(low, width), _high(high, width), _low(low, width)
    low, high = _low(smooth, 2), _high(smooth, 2)
    h3, v3, d3 = _low(high, 2 * width), _high(low, 2 * width), _high(high, 2 * width)
    return h1, v1, h2, v2, d2, h3, v3, d3


@kernel("const uint8[:, ::1]")
def codes_of(pixels: Array) -> Array:
    """Return the codes, as attributes x rows x columns, of a picture of even width and height."""
    height, width = pixels.shape[0] // 2, pixels.shape[1] // 2
    bands, size = bands_of(pixels), height * width
    h2, v2, h3, v3 = bands[H2], bands[V2], bands[H3], bands[V3]
    local_mean = np.empty(size, np.int16)
    for i in range(size):
        local_mean[i] = (abs(h2[i]) + abs(v2[i]) + abs(h3[i]) + abs(v3[i])) >> 2
    local_mean = _mean(_mean(_mean(_mean(local_mean, 1), 3), width), 3 * width)

    digits = np.empty((len(bands), size), np.uint8)
    for band in range(len(bands)):
        values, share, row = bands[band], np.int32(_SHARES[band]), digits[band]
        for i in range(size):
            limit = np.int16((np.int32(share * local_mean[i]) >> 6) + _FLOOR)
            row[i] = np.uint8(values[i] > limit) + np.uint8(values[i] >= -limit)

    codes, margin = np.zeros((len(ATTRIBUTES), size), np.uint16), 3 * width + 3
    for attribute in range(len(ATTRIBUTES)):
        out = codes[attribute, margin : size - margin]
        for k in range(7, -1, -2):
            band, x, y = ATTRIBUTES[attribute, k]
            first = digits[band, margin + y * width + x :]
            band, x, y = ATTRIBUTES[attribute, k - 1]
            second = digits[band, margin + y * width + x :]
            for i in range(len(out)):
                out[i] = 9 * out[i] + 3 * first[i] + second[i]
    return codes.reshape(len(ATTRIBUTES), height, width)
