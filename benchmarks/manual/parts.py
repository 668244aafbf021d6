"""Photos of flat parts whose sizes are known, on a tray that is 200 mm wide."""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph.messages.arrays import Array

TRAY = 200, 125
WIDTHS = {"first.png": 800, "second.png": 1280, "third.png": 1600}


class Part(NamedTuple):
    """A bar, or else a disc with a hole of this diameter. All is in millimetres."""

    x: float
    y: float
    length: float
    breadth: float
    angle: float = 0
    hole: float | None = None

    def covers(self, x: Array, y: Array) -> Array:
        place = (x - self.x + 1j * (self.y - y)) * np.exp(-1j * np.radians(self.angle))
        if self.hole is not None:
            return np.asarray((self.hole <= 2 * abs(place)) & (2 * abs(place) < self.length))
        return np.asarray(
            (2 * abs(place.real) < self.length) & (2 * abs(place.imag) < self.breadth)
        )


PARTS = (
    Part(32, 34, 30, 30, hole=0),
    Part(112, 38, 70, 14, 25),
    Part(38, 92, 36, 36, hole=16),
    Part(98, 96, 40, 24),
    Part(156, 88, 48, 10, 120),
)


def save_photos(folder: Path) -> None:
    """Write the same tray at several resolutions, with uneven light and noise."""
    folder.mkdir()
    for name, width in WIDTHS.items():
        shape = width * TRAY[1] // TRAY[0], width
        y, x = ((cells + 0.5) * TRAY[0] / width for cells in np.indices(shape, sparse=True))
        covered = np.any([part.covers(x, y) for part in PARTS], axis=0)
        pixels = np.where(covered[..., None], (85, 70, 60), (215, 228, 232))
        noise = np.random.default_rng(width).normal(0, 4, (*shape, 1))
        lit = pixels * (1 - x / 1500)[..., None] + noise
        cv2.imwrite(str(folder / name), lit.clip(0, 255).astype(np.uint8))
