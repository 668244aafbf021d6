"""Short line segments along a picture's edges, indexed by their middles (Bhandarkar, 5.2)."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from visiongraph import Image
from visiongraph.toolkit import Array, freeze, helper, kernel

CELL = 4
"""The side of a cell of the index, in pixels."""
SEARCH = 3.5
"""The number of standard deviations within which a match is sought."""


@dataclass(frozen=True, eq=False)
class Segments:
    lines: Array
    """N x (x, y, angle), in the pixels of their picture, cell by cell."""
    starts: Array
    """Rows x (columns + 1): where each cell's lines start, and where the row's end."""
    scale: tuple[float, float]
    pixel_aspect: float = 1.0
    """The pixel aspect ratio of the input."""

    @classmethod
    def indexed(cls, lines: Array, image: Image, aspect: float = 1) -> "Segments":
        columns, rows = (-(-side // CELL) for side in image.size)
        cells = (lines[:, :2] // CELL).astype(np.int64) @ (1, columns + 1)
        counts = np.bincount(cells, minlength=rows * (columns + 1))
        starts = (np.cumsum(counts) - counts).reshape(rows, columns + 1)
        by_cell = lines[np.argsort(cells, kind="stable")]
        return cls(freeze(by_cell), freeze(starts), image.scale, aspect)

    def picture(self) -> Image:
        """Draw the segments, so that a tap can show them."""
        canvas = np.zeros((CELL * len(self.starts), CELL * (self.starts.shape[1] - 1)), np.uint8)
        arms = 2 * np.column_stack([np.cos(self.lines[:, 2]), np.sin(self.lines[:, 2])])
        ends = np.stack([self.lines[:, :2] - arms, self.lines[:, :2] + arms], axis=1)
        cv2.polylines(canvas, list(ends.astype(np.int32)), False, (255,))
        return Image(canvas, self.scale)


@helper
def _angle(sums: Array, count: int) -> float:
    """Return the angle of the total least-squares line, from the sums of x, y, xx, xy and yy."""
    x, y, xx, xy, yy = sums[0], sums[1], sums[2], sums[3], sums[4]
    return 0.5 * math.atan2(2 * (count * xy - x * y), count * (xx - yy) - x * x + y * y)


@helper
def _add(sums: Array, x: int, y: int, sign: int) -> None:
    for k, term in enumerate((x, y, x * x, x * y, y * y)):
        sums[k] += sign * term


@kernel("const uint8[:, ::1]", "int64")
def follow(edges: Array, length: int) -> Array:
    """Return a line (x, y, angle) for each run of `length` pixels along each chain of edge pixels.

    At a fork, a chain takes the pixel nearest its line, and leaves the fork for one other chain.
    """
    height, width = edges.shape
    # For each pixel, with a border: the last chain that took it, 0 if none has, or -1 if none may.
    owner = np.full((height + 2, width + 2), -1, np.int32)
    for y in range(height):
        for x in range(width):
            owner[y + 1, x + 1] = 0 if edges[y, x] else -1
    lines, found, chain = np.empty((2 * np.count_nonzero(edges), 3)), 0, 0
    run, sums = np.empty((length, 2), np.int64), np.empty(5, np.int64)
    for first in np.flatnonzero(owner == 0):
        y, x = first // (width + 2), first % (width + 2)
        chain, taken, going = chain + 1, 0, owner[y, x] == 0
        sums[:] = 0
        while going:
            slot = taken % length
            if taken >= length:
                _add(sums, run[slot, 0], run[slot, 1], -1)
            _add(sums, x, y, 1)
            run[slot, 0], run[slot, 1], taken = x, y, taken + 1
            count = min(taken, length)
            angle, mean_x, mean_y = _angle(sums, count), sums[0] / count, sums[1] / count
            if taken >= length:
                lines[found, 0], lines[found, 1] = mean_x - 0.5, mean_y - 0.5
                lines[found, 2] = angle
                found += 1
            branches, least, next_x, next_y = 0, np.inf, x, y
            for ny in range(y - 1, y + 2):
                for nx in range(x - 1, x + 2):
                    if 0 <= owner[ny, nx] < chain and (nx != x or ny != y):
                        branches += owner[ny, nx] == 0
                        off = abs((ny - mean_y) * math.cos(angle) - (nx - mean_x) * math.sin(angle))
                        if off < least:
                            least, next_x, next_y = off, nx, ny
            owner[y, x] = chain if branches > 1 and owner[y, x] == 0 else -1
            x, y, going = next_x, next_y, least < np.inf
    return lines[:found]


@kernel(*["const float64[:, ::1]"] * 2, "const int64[:, ::1]", "float64", "float64")
def best_matches(
    wanted: Array, lines: Array, starts: Array, position: float, angle: float
) -> Array:
    """Return for each wanted x, y and angle its best match's log likelihood, and the offset to it.

    The likelihood is a Gaussian with these standard deviations that peaks at 1. Without a match,
    its log is minus infinity.
    """
    matches, reach = np.zeros((len(wanted), 3)), SEARCH * position
    rows, columns = starts.shape[0], starts.shape[1] - 1
    for n in range(len(wanted)):
        x, y, best = wanted[n, 0], wanted[n, 1], -np.inf
        left = int(min(max((x - reach) // CELL, 0), columns))
        right = int(min(max((x + reach) // CELL + 1, 0), columns))
        top, bottom = min(max((y - reach) // CELL, 0), rows), min((y + reach) // CELL + 1, rows)
        for row in range(int(top), int(max(bottom, 0))):
            for k in range(starts[row, left], starts[row, right]):
                dx, dy = lines[k, 0] - x, lines[k, 1] - y
                score = -0.5 * (dx * dx + dy * dy) / position**2
                if score > best and max(abs(dx), abs(dy)) <= reach:
                    turn = abs((lines[k, 2] - wanted[n, 2] + math.pi / 2) % math.pi - math.pi / 2)
                    score -= 0.5 * (turn / angle) ** 2
                    if score > best and turn <= SEARCH * angle:
                        best, matches[n, 1], matches[n, 2] = score, dx, dy
        matches[n, 0] = best
    return matches
