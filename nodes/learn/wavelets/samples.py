"""Draws fresh windows for one pass of training a face model: faces, and hard negatives."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import Image
from visiongraph.toolkit import Array

from ...detect.wavelets.attributes import STEP, codes_of
from ...detect.wavelets.face_map import (
    FaceMap,
    centres_of,
    coarse_points,
    codes_around,
    grid_of,
    probabilities,
)
from ...detect.wavelets.model import FaceModel
from ...detect.wavelets.window import window_codes
from ...people.pose import FRONTAL, RIGHT
from ..faces import Face
from ..training import joined, seeded_map
from .crops import MARGIN, SIDE, View, degraded, face_crop

VIEWS = FRONTAL, RIGHT
# For each model, the range of pans of its faces, and the ranges that it must reject.
PANS = (-30, 30), (45, 180)
_OTHER_PANS = [(-180, -75), (75, 180)], [(-180, 0)]
_ANY_PAN = -180, 180
_BATCH = 250
_KEPT_A_PICTURE = 120
_FACES_A_PICTURE = 40


class Windows(NamedTuple):
    codes: Array
    """Windows x stages x regions."""
    weights: Array
    """How many windows each of these stands for."""


def facing(faces: list[Face], *ranges: tuple[float, float]) -> list[View]:
    """Return the faces, plain or mirrored, whose pan lies in one of these ranges."""
    views = [(face, is_mirrored) for face in faces for is_mirrored in (False, True)]
    return [(f, m) for low, high in ranges for f, m in views if low <= f.pan * (1 - 2 * m) <= high]


def whole_heads(views: list[View]) -> list[View]:
    return [view for view in views if not view[0].tight]


@dataclass
class FaceSampler:
    faces: list[Face]
    backgrounds: list[Array]
    threads: Executor

    def positives(self, model: int, count: int, rng: np.random.Generator) -> Windows:
        return self._crops(facing(self.faces, PANS[model]), count, rng)

    def negatives(self, model: FaceModel, faces: int, rng: np.random.Generator) -> list[Windows]:
        """Return each model's negatives for so many faces: backgrounds, other views, misses."""
        pictures = max(faces // _FACES_A_PICTURE, 1)
        mined = seeded_map(self.threads, lambda _, rng: self._mined(model, rng), pictures, rng)
        misses = self._crops(facing(self.faces, _ANY_PAN), faces // 8, rng, misplaced=True)
        others = [self._crops(facing(self.faces, *pans), faces // 10, rng) for pans in _OTHER_PANS]
        decoys = self._crops(facing(self.faces, _ANY_PAN), faces // 4, rng, decoy=True)
        return [joined([*(both[n] for both in mined), misses, decoys, others[n]]) for n in range(2)]

    def scene(self, rng: np.random.Generator) -> Array:
        """Return a random background, perhaps flipped, rotated or enlarged."""
        pixels = self.backgrounds[rng.integers(len(self.backgrounds))]
        size = pixels.shape[::-1]
        turn = cv2.getRotationMatrix2D(np.array(size) / 2, rng.normal(0, 10), rng.uniform(1, 1.6))
        pixels = cv2.warpAffine(pixels, turn, size, borderMode=cv2.BORDER_REFLECT)
        return degraded(pixels[:: rng.choice([1, 1, 1, -1]), :: rng.choice([1, -1])], rng)

    def _crops(
        self,
        chosen: list[View],
        count: int,
        rng: np.random.Generator,
        misplaced: bool = False,
        decoy: bool = False,
    ) -> Windows:
        heads = [] if misplaced else whole_heads(chosen)

        def batch(_: int, rng: np.random.Generator) -> Windows:
            crops = []
            for n in rng.integers(len(chosen) or 1, size=min(_BATCH, count) if chosen else 0):
                zoom = rng.uniform(1.8, 3.2) if misplaced else 1.0
                shift = tuple(rng.uniform(-10, 10, 2) * zoom * misplaced)
                crops.append(face_crop(chosen[n], self.backgrounds, rng, heads, zoom, shift, decoy))
            codes = codes_of(np.concatenate(crops or [np.zeros((SIDE, SIDE), np.uint8)]))
            rows = (np.arange(len(crops)) * SIDE + MARGIN) // STEP
            centres = rows * codes.shape[2] + MARGIN // STEP
            return Windows(window_codes(codes, centres), np.ones(len(crops)))

        return joined(seeded_map(self.threads, batch, -(-count // _BATCH), rng))

    def _mined(self, model: FaceModel, rng: np.random.Generator) -> list[Windows]:
        """Mine hard negatives in one picture, with weights that keep the sample unbiased.

        This is the priority sampling of Duffield, Lund and Thorup 2007.
        """
        planes, centres, scores = [], [], []
        for level in FaceMap(Image(self.scene(rng)), model, (0, np.inf)).levels:
            planes.append(codes_around(level, np.zeros(2, int), grid_of(level) - 1))
            centres.append(centres_of(coarse_points(level), planes[-1]))
            scores.append(model.scores(planes[-1], centres[-1], search=True))
        levels = np.repeat(range(len(planes)), list(map(len, centres)))
        everywhere, mined = np.concatenate(centres), []
        for chances in probabilities(model.log_odds(np.concatenate(scores))).T[list(VIEWS)]:
            priorities = (chances + 1e-12) / (1 - rng.random(len(chances)))
            *kept, last = np.argsort(-priorities, kind="stable")[: _KEPT_A_PICTURE + 1].tolist()
            rows = np.sort(np.array(kept, int))
            codes = [
                window_codes(p, everywhere[rows[levels[rows] == n]]) for n, p in enumerate(planes)
            ]
            weights = np.maximum(priorities[last] / (chances[rows] + 1e-12), 1)
            mined.append(Windows(np.concatenate(codes), weights))
        return mined
