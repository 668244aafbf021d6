"""Whether a face is plainly the one that was there a moment ago.

It does not recognise anyone. It follows the fine detail of a face from frame to frame, and gives
up as soon as that detail changes more than a moving face does.
"""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import Image, geometry
from visiongraph.toolkit import Array

from ..maths.pictures.resizing import resized_pixels

# A patch's side, and the part that is compared, which leaves room to shift it.
_SIDE, _INNER = 60, np.s_[9:-9, 9:-9]
# The least correlation of the same face, by its size in pixels. Different people in the same pose
# and light (Pointing'04) stay under it, and they differ less the smaller they are.
_SIZES, _MIN_CORRELATIONS = (12, 24, 48), (0.92, 0.82, 0.72)
MEMORY_SECONDS, _VIEW_SECONDS = 3.0, 0.2
# In sizes of the face: how far it moves at once, and how much further in each second.
_STEP, _SPEED, _FARTHEST = 0.4, 3.0, 2.0
_MAX_GROWTH = 1.4
_STILL = 0.3
# The least R² of a frame as a blend of two others: of faces that are still, and of ones that move.
_CLOSE_FIT, _LOOSE_FIT = 0.9, 0.6
_MAX_WEIGHT, _FADED_CONTRAST = 1.02, 0.97


class _View(NamedTuple):
    time: float
    patch: Array


@dataclass
class Identity:
    """One face, for as long as it is plainly the same."""

    time: float
    box: Array
    """Where the face was last seen, in the image's pixels."""
    id: int | None = None
    """None until the face is seen a second time."""
    dissolves_from: float = np.inf
    """When the face began to fade into another face, if it did."""
    _views: deque[_View] = field(default_factory=deque)
    _window: Array = field(default_factory=lambda: np.zeros(4))
    _in_window: deque[_View] = field(default_factory=deque)

    def find(self, boxes: Array, image: Image, time: float) -> int | None:
        """Return the row of the nearest box that plainly shows this face, or None."""
        shifts = geometry.centres(boxes) - geometry.centres(self.box[None])
        distances, growths = np.hypot(*shifts.T) / _size(self.box), _size(boxes) / _size(self.box)
        is_near = distances <= min(_STEP + _SPEED * (time - self.time), _FARTHEST)
        is_near &= np.maximum(growths, 1 / growths) <= _MAX_GROWTH
        rows = sorted(np.flatnonzero(is_near).tolist(), key=lambda row: distances[row])
        return next((row for row in rows if self._is_in(boxes[row], shifts[row], image)), None)

    def _is_in(self, box: Array, shift: Array, image: Image) -> bool:
        # A detector's box varies in size more than the face does, so the old size is tried too.
        patches = (_patch(image, place) for place in (box, self.box + np.tile(shift, 2)))
        threshold = _min_correlation(self.box)
        return any(
            _correlation(view.patch, patch) >= threshold
            for patch in patches
            for view in reversed(self._views)
        )

    def see(self, box: Array, image: Image, time: float) -> None:
        self.time, self.box, views = time, box, self._views
        if len(views) > 1 and views[-1].time - views[-2].time < _VIEW_SECONDS:
            views.pop()
        views.append(_View(time, _patch(image, box)))
        if abs(box - self._window).max() > _STILL * _size(box):
            self._window, self._in_window = box, deque()
        self._in_window.append(_View(time, _patch(image, self._window)))
        for remembered in (views, self._in_window):
            while remembered[0].time < time - MEMORY_SECONDS:
                remembered.popleft()
        self._detect_dissolve()

    def _detect_dissolve(self) -> None:
        """Compare distant frames, since each frame of a dissolve is like the one before."""
        views, threshold = list(self._in_window), _min_correlation(self.box)
        while len(views) > 2:
            first, last = views[0].patch, views[-1].patch
            if _correlation(first, last) >= threshold:
                return
            ends = np.stack([first.ravel(), last.ravel()])
            between = np.stack([view.patch.ravel() for view in views[1 : -1 : len(views) // 8 + 1]])
            if _are_blends(between, ends):
                self.dissolves_from = views[0].time
                return
            views = views[len(views) // 2 :]


def _are_blends(between: Array, ends: Array) -> bool:
    """Whether these patches, one to a row, are steps of a dissolve from one end to the other.

    A face that moves smoothly is close to a weighted sum of its first and last view too. But it
    keeps its contrast, so its weights come to more than 1, while a blend of two faces is fainter.
    """
    products, energies = ends @ between.T, (between**2).sum(axis=1)
    weights = np.linalg.pinv(ends @ ends.T) @ products
    explained = (products * weights).sum(axis=0)
    if (explained >= _CLOSE_FIT * energies).all() and weights.sum(axis=0).mean() <= _MAX_WEIGHT:
        return True
    is_faded = energies.min() <= _FADED_CONTRAST**2 * (ends**2).sum(axis=1).min()
    return bool(is_faded and (explained >= _LOOSE_FIT * energies).all())


def _size(boxes: Array) -> Array:
    """Return the longer side, which is a face's height whichever way the picture is turned."""
    return np.asarray((boxes[..., 2:] - boxes[..., :2]).max(axis=-1))


def _min_correlation(box: Array) -> float:
    return float(np.interp(_size(box), _SIZES, _MIN_CORRELATIONS))


def _correlation(first: Array, second: Array) -> float:
    """Return the normalised cross-correlation of two patches at their best shift."""
    return float(cv2.matchTemplate(second, first[_INNER], cv2.TM_CCOEFF_NORMED).max())


def _patch(image: Image, box: Array) -> Array:
    """Return a face's detail: a difference of Gaussians, which removes light and noise."""
    x, y = geometry.centres(box[None])[0].tolist()
    side = max(round(1.2 * float(_size(box))), 1)
    crop = Image(cv2.getRectSubPix(image.pixels, (side, side), (x, y)), space=image.space)
    grey = resized_pixels(crop.to("grey").pixels, (_SIDE, _SIDE)).astype(np.float32)
    return np.asarray(cv2.GaussianBlur(grey, (0, 0), 0.7) - cv2.GaussianBlur(grey, (0, 0), 2))
