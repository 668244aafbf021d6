"""The probabilities of one picture, over a pyramid of scales 1.2 apart (Verma et al. 2003, 3.2)."""

from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import Detections, Image, ProbabilityMap, geometry
from visiongraph.toolkit import Array

from ...maths.overlap import suppress
from ...maths.pictures.pyramid import Level, pyramid
from ...people.pose import poses
from .attributes import STEP, codes_of
from .model import FaceModel
from .window import FACE_ASPECT, FACE_HEIGHT, MARGIN, REJECTED

SCALE_STEP = 1.2
# Grid points along the picture's edges at which no face is sought, since it would be half outside.
_EDGE = 3
_PAD = MARGIN // STEP
# A search tries every second grid point, and then the neighbours of those with these log odds.
_PROMISING = -6.0
_NEIGHBOURS = np.array([(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1)])
_MOST_OVERLAP = 0.2


class Found(NamedTuple):
    boxes: Array
    scores: Array
    """Windows x views, before calibration."""


def probabilities(log_odds: Array) -> Array:
    return np.asarray(np.exp(-np.logaddexp(0, -log_odds)))


def grid_of(level: Level) -> Array:
    """Return the level's number of grid points across and down."""
    return np.asarray(np.add(level.size, 1) // STEP)


def codes_around(level: Level, first: Array, last: Array) -> Array:
    """The attributes for the windows between these two grid points, with _PAD points around."""
    low, high = STEP * first - MARGIN, STEP * (last + 1) + MARGIN
    (left, top), (right, bottom) = np.maximum(low, 0), np.minimum(high, level.size)
    borders = top - low[1], high[1] - bottom, left - low[0], high[0] - right
    part = level.pixels[top:bottom, left:right]
    return np.asarray(codes_of(cv2.copyMakeBorder(part, *borders, cv2.BORDER_REPLICATE)))


def centres_of(points: Array, codes: Array) -> Array:
    """Turn grid points, counted from the `first` of `codes_around`, into indices of its codes."""
    return np.asarray((points + _PAD) @ (1, codes.shape[2]))


def coarse_points(level: Level) -> Array:
    across, down = (np.arange(_EDGE, side - _EDGE, 2) for side in grid_of(level))
    return np.column_stack([np.tile(across, len(down)), np.repeat(down, len(across))])


class FaceMap(ProbabilityMap):
    def __init__(self, image: Image, model: FaceModel, heights: tuple[float, float]) -> None:
        """Faces are sought between these heights, in the image's pixels."""
        self._image, self._model = image, model
        window = round(FACE_ASPECT * FACE_HEIGHT), round(FACE_HEIGHT)
        self.levels = [
            level
            for level in pyramid(image.to("grey").pixels, SCALE_STEP, window, smooth=True)
            if heights[0] / SCALE_STEP < level.factor * FACE_HEIGHT < heights[1] * SCALE_STEP
        ]

    def at(self, boxes: Array) -> Array:
        answers = np.zeros((len(boxes), 3))
        if not self.levels:
            return answers
        states = geometry.to_cxcywh(self._image.from_input(boxes))
        smallest = self.levels[0].factor * FACE_HEIGHT
        numbers = np.rint(np.log(states[:, 3].clip(1e-9) / smallest) / np.log(SCALE_STEP))
        for number in np.unique(numbers[(numbers >= 0) & (numbers < len(self.levels))]):
            level, rows = self.levels[int(number)], np.flatnonzero(numbers == number)
            points = np.rint((states[rows, :2] * self._zoom(level) - 0.5) / STEP)
            inside = ((points >= 0) & (points < grid_of(level))).all(axis=1)
            if inside.any():
                scores = self._scores_at(level, points[inside].astype(np.int64))
                answers[rows[inside]] = probabilities(self._model.log_odds(scores))
        return answers

    def maxima(self, min_probability: float) -> Detections:
        found = self.windows()
        log_odds = self._model.log_odds(found.scores)
        views = probabilities(log_odds)
        boxes, likely = found.boxes, np.flatnonzero(views.max(axis=1) >= min_probability)
        best = likely[peaks(boxes[likely], log_odds[likely].max(axis=1))]
        # Each view takes its best window on that face, since the views' peaks lie a little apart.
        same = geometry.iou(boxes[best], boxes) > 0.5
        around = (same[..., None] * views).max(axis=1, initial=0)
        weights = same * views.max(axis=1) ** 2
        means = weights @ boxes / weights.sum(axis=1, keepdims=True)
        return Detections(means, views[best].max(axis=1), pose=poses(around))

    def heat(self) -> Image:
        heat = np.zeros(self._image.size[::-1], np.uint8)
        found = self.windows()
        levels = 255 * probabilities(self._model.log_odds(found.scores)).max(axis=1)
        stride = 2 * STEP / FACE_HEIGHT
        cells = geometry.scaled(found.boxes, (stride / FACE_ASPECT, stride))
        for window, level in zip(self._image.windows(cells), levels.round().tolist(), strict=True):
            np.maximum(heat[window], int(level), out=heat[window])
        return Image(heat, self._image.scale)

    def windows(self) -> Found:
        """The promising windows of every level."""
        found = [Found(np.empty((0, 4)), np.empty((0, 3))), *map(self._search, self.levels)]
        return Found(*map(np.concatenate, zip(*found, strict=True)))

    def _search(self, level: Level) -> Found:
        codes = codes_around(level, np.zeros(2, int), grid_of(level) - 1)
        points = coarse_points(level)
        scores = self._model.scores(codes, centres_of(points, codes), search=True)
        promising = points[self._promising(scores)]
        centres = np.unique(centres_of(promising[:, None] + _NEIGHBOURS, codes))
        scores = self._model.scores(codes, centres, search=True)
        kept = self._promising(scores)
        points = np.column_stack(np.divmod(centres[kept], codes.shape[2])[::-1]) - _PAD
        size = np.broadcast_to((FACE_ASPECT * FACE_HEIGHT, FACE_HEIGHT), points.shape)
        states = np.hstack([STEP * points + 0.5, size]) / np.tile(self._zoom(level), 2)
        return Found(self._image.to_input(geometry.from_cxcywh(states)), scores[kept])

    def _promising(self, scores: Array) -> Array:
        finished = np.flatnonzero(scores[:, 0] > REJECTED)
        return finished.compress(self._model.log_odds(scores[finished]).max(axis=1) > _PROMISING)

    def _scores_at(self, level: Level, points: Array) -> Array:
        first = points.min(axis=0)
        codes = codes_around(level, first, points.max(axis=0))
        centres, back = np.unique(centres_of(points - first, codes), return_inverse=True)
        return np.asarray(self._model.scores(codes, centres)[back])

    def _zoom(self, level: Level) -> Array:
        return np.divide(level.size, self._image.size)


def peaks(boxes: Array, strengths: Array) -> Array:
    """Return the rows that survive NMS over position and scale, best first."""
    best = suppress(boxes, strengths, np.zeros(len(boxes)), _MOST_OVERLAP)
    # A small box inside a stronger, large one overlaps it little, but is a part of that face.
    areas = geometry.areas(boxes[best])
    inside = geometry.intersections(boxes[best], boxes[best]) > 0.5 * np.minimum.outer(areas, areas)
    return best[~np.tril(inside, -1).any(axis=1)]
