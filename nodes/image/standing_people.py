"""Which tracks are people who stand still, and must not become part of the background."""

import math

import cv2
import numpy as np

from visiongraph import Image, Mask, Status, Tracks, geometry
from visiongraph.toolkit import Array

_MARGIN = 1.2
# A box has moved once both its corners have, by this share of its width.
_STEP = 0.3
_NEIGHBOURS = np.ones((3, 3), np.uint8)


def is_ghost(picture: Array, background: Array, marked: Array) -> bool:
    """Tell whether the marked region's outline is no sharper now than in the background."""
    outline, now, then = (
        cv2.morphologyEx(pixels, cv2.MORPH_GRADIENT, _NEIGHBOURS)
        for pixels in (marked, picture, background)
    )
    return bool(now[outline > 0].sum() <= then[outline > 0].sum())


class Standing:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._rests: dict[int, tuple[list[float], float]] = {}

    def boxes(
        self, tracks: Tracks, time: float, image: Image, background: Image, moving: Mask
    ) -> Array:
        """Return the boxes of confirmed tracks that stopped within the time, and are no ghosts."""
        rests = {}
        for key, box in zip(tracks.ids.tolist(), tracks.boxes.tolist(), strict=True):
            at, since = self._rests.get(key, (box, -math.inf))
            moved = min(math.dist(at[:2], box[:2]), math.dist(at[2:], box[2:]))
            rests[key] = (box, time) if moved > _STEP * (box[2] - box[0]) else (at, since)
        self._rests = rests
        rested = time - np.array([since for _, since in rests.values()])
        waiting = (rested > 0) & (rested < self._seconds) & (tracks.status == Status.CONFIRMED)
        boxes = geometry.scaled(tracks.boxes[waiting], _MARGIN)
        layers = image.pixels, background.pixels, moving.uint8
        real = [
            moving.pixels[window].any() and not is_ghost(*(layer[window] for layer in layers))
            for window in image.windows(boxes)
        ]
        return boxes.compress(np.array(real, bool), axis=0)
