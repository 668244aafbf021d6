"""The edge planes: an edgelet point's term of Eq. 3, at every pixel and for each orientation."""

import cv2
import numpy as np

from visiongraph.toolkit import Array, helper, kernel

from ...maths.simd import LANES
from ...models.edgelets import ORIENTATIONS, STRONGEST

REACH = 6
"""The radius, in pixels, of the neighbourhood that affects a value of the planes."""

_SURROUNDINGS = 7, 7
_TYPICAL = np.float32(11)
# The sum of four such values fits a byte.
_STRONGEST_PIXEL = np.float32(63)
# Sobel's response to an edge of one grey level. It keeps noise on a flat wall from being stretched.
_NOISE = np.float32(2)


@kernel("const int16[::1]", "const int16[::1]", "uint8[::1]", "uint8[::1]")
def _to_polar(across: Array, down: Array, strengths: Array, normals: Array) -> None:
    for i in range(len(across)):
        x, y = np.float32(abs(across[i])), np.float32(abs(down[i]))
        strengths[i] = min(np.sqrt(x * x + y * y) * np.float32(0.5), np.float32(255))
        # The tangents of 15, 45 and 75 degrees.
        steps = np.uint8((y > np.float32(0.268) * x) + (y > x) + (y > np.float32(3.732) * x))
        falls = ((across[i] < 0) != (down[i] < 0)) & (steps > 0)
        normals[i] = np.uint8(ORIENTATIONS - steps) if falls else steps


@helper
def _even_then_odd(line: Array, out: Array) -> None:
    half = len(out) // 2
    odd = out[half:]
    for x in range(half):
        out[x], odd[x] = line[2 * x], line[2 * x + 1]


@helper
def _along(normals: Array, weighted: Array, plane: int, out: Array) -> None:
    """Eq. 2: weight each gradient by 1, 4/5, 1/2 or 0, by its angle to the plane's orientation."""
    parallel, across = np.uint8(plane), np.uint8((plane + 3) % ORIENTATIONS)
    after, before = np.uint8((plane + 1) % ORIENTATIONS), np.uint8((plane + 5) % ORIENTATIONS)
    whole, most, some = weighted[0], weighted[1], weighted[2]
    for x in range(len(normals)):
        normal, same, near, far = normals[x], whole[x], most[x], some[x]
        value = near if (normal == after) | (normal == before) else far
        out[x] = same if normal == parallel else np.uint8(0) if normal == across else value


@helper
def _blur_across(values: Array, out: Array) -> None:
    """Convolve with 1, 2, 1. The values are the even columns, then the odd, padded by a cell."""
    half = len(out) // 2
    even, odd, left, right = values[1:], values[1 + half :], values[half:], values[2:]
    second = out[half:]
    for x in range(half):
        out[x] = np.uint8(left[x] + even[x] + even[x] + odd[x])
    for x in range(half):
        second[x] = np.uint8(even[x] + odd[x] + odd[x] + right[x])


@helper
def _blur_down(above: Array, middle: Array, below: Array, out: Array) -> None:
    for x in range(len(middle)):
        total = np.uint16(np.uint16(above[x] + below[x]) + np.uint16(2 * middle[x] + 8))
        out[x] = min(np.uint8(total >> np.uint16(4)), np.uint8(STRONGEST))


@kernel(*["const uint8[:, ::1]"] * 3, "uint8[:, ::1]", "uint8[:, :, ::1]", "uint8[:, :, :, ::1]")
def _spread_out(
    strengths: Array, means: Array, normals: Array, lines: Array, recent: Array, planes: Array
) -> None:
    height, width = strengths.shape
    half = recent.shape[2] // 2
    relative, turned, along = lines[0], lines[1], lines[2]
    split, weighted = lines[3, : 2 * half], lines[4:]
    whole, most, some = weighted[0], weighted[1], weighted[2]
    for y in range(height + 1):
        row = min(y, height - 1)
        strength, mean, normal = strengths[row], means[row], normals[row]
        for x in range(width):
            ratio = _TYPICAL * np.float32(strength[x]) / (np.float32(mean[x]) + _NOISE)
            relative[x] = np.int32(min(ratio + np.float32(0.5), _STRONGEST_PIXEL))
        for x in range(width):
            turned[x] = normal[x]
        _even_then_odd(relative, whole[: 2 * half])
        _even_then_odd(turned, split)
        for x in range(2 * half):
            most[x], some[x] = np.uint16(whole[x] * 205 + 128) >> 8, whole[x] >> 1
        above, middle, below = recent[(y + 1) % 3], recent[(y + 2) % 3], recent[y % 3]
        for plane in range(ORIENTATIONS):
            _along(split, weighted, plane, along[1:])
            _blur_across(along, below[plane])
            for parity in range(2 if y else 0):
                at = plane, slice(parity * half, (parity + 1) * half)
                _blur_down(above[at], middle[at], below[at], planes[y - 1, plane, parity])


def load_edges() -> None:
    _to_polar.load()
    _spread_out.load()


def empty_planes(width: int, height: int) -> Array:
    """Allocate rows x orientations x (even, odd) x columns, for a picture of up to this size.

    Windows are two pixels apart, so neighbours find any one point in neighbouring cells. The
    spare room is for the lanes that reach past the last window.
    """
    return np.empty((height + 1, ORIENTATIONS, 2, (width // (2 * LANES) + 2) * LANES), np.uint8)


def fill_planes(grey: Array, planes: Array) -> None:
    """Compute the edge planes, with each gradient's magnitude divided by its local mean.

    Each plane is blurred by a pixel, so an edgelet still finds an outline that is a little off.
    """
    across, down = cv2.spatialGradient(grey, borderType=cv2.BORDER_REPLICATE)
    strengths, normals = np.empty((2, *grey.shape), np.uint8)
    _to_polar(across.ravel(), down.ravel(), strengths.ravel(), normals.ravel())
    means = cv2.blur(strengths, _SURROUNDINGS)
    # Rows are worked on in whole vectors, with zeros after the picture's end.
    length = -(-(grey.shape[1] + 2) // (2 * LANES)) * 2 * LANES
    lines = np.zeros((7, length + 2 * LANES), np.uint8)
    recent = np.zeros((3, ORIENTATIONS, length), np.uint8)
    _spread_out(strengths, means, normals, lines, recent, planes)
