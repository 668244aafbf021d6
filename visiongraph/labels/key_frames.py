"""Linear interpolation between a track's key frames, as labelling tools do it."""

from pathlib import Path

import numpy as np

from ..errors import InputError
from ..messages.arrays import Array

MOST_BOXES, MOST_FRAMES = 500_000, 100_000
"""A frame takes several times the memory of a box, so each has its limit."""


class KeyFrames:
    """Interpolates tracks up to a limit, since a small file can stand for any number of boxes."""

    def __init__(self, path: Path) -> None:
        self._path, self._made = path, 0
        self._frames: set[float] = set()

    def filled(self, keys: Array, goes_on: Array, last: float, step: float = 1) -> Array:
        """The rows between the keys. A row is a frame number and its values, and `keys` are sorted.

        After a key that `goes_on`, values are interpolated to the next key, or held until `last`.
        """
        following = np.vstack([keys[1:], [max(last, keys[-1, 0]) + 1, *keys[-1, 1:]]])
        spans = following[:, 0] - keys[:, 0]
        counts = np.where(goes_on, np.maximum(np.ceil(spans / step) - 1, 0), 0)
        self._made += counts.sum()
        self._check(self._made, MOST_BOXES, "boxes")
        owners = np.repeat(np.arange(len(keys)), counts.astype(int))
        offsets = step * (np.arange(len(owners)) - np.searchsorted(owners, owners) + 1)
        rows = keys[owners] + (offsets / spans[owners])[:, None] * (following - keys)[owners]
        rows[:, 0] = keys[owners, 0] + offsets
        self._frames.update(rows[:, 0].tolist())
        self._check(len(self._frames), MOST_FRAMES, "frames")
        return np.asarray(rows)

    def _check(self, count: float, limit: int, what: str) -> None:
        if not count <= limit:
            raise InputError(
                f"{self._path} has more {what} between its key frames than the limit, {limit:,}. "
                "Check the frame numbers, or export the video in parts."
            )


def upright(boxes: Array, degrees: Array, pivots: Array) -> Array:
    """The axis-aligned bounding box of each box after a clockwise rotation about its pivot."""
    if not degrees.any():
        return boxes
    corners = boxes[:, [0, 2, 2, 0]] + 1j * boxes[:, [1, 1, 3, 3]]
    about = (pivots[:, 0] + 1j * pivots[:, 1])[:, None]
    turned = about + (corners - about) * np.exp(1j * np.radians(degrees))[:, None]
    xs, ys = turned.real, turned.imag
    return np.column_stack([xs.min(axis=1), ys.min(axis=1), xs.max(axis=1), ys.max(axis=1)])
