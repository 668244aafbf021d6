"""Draws fresh windows for one pass of training a face model: faces, and hard negatives."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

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
from ...figure.pose import FRONTAL, RIGHT
from ..faces import Face
from .crops import MARGIN, SIDE, View, degraded, face_crop

T = TypeVar("T")

VIEWS = FRONTAL, RIGHT
# For each model, the pans of its faces, and of those that it must not take for its own.
_OWN = (-30, 30), (45, 180)
_OTHER = [(-180, -75), (75, 180)], [(-180, 0)]
_BATCH = 250
_KEPT_A_PICTURE = 120
_FACES_A_PICTURE = 40


class Windows(NamedTuple):
    codes: Array
    """Windows x stages x regions."""
    weights: Array
    """How many windows each stands for."""


def joined(parts: list[Windows]) -> Windows:
    return Windows(*map(np.concatenate, zip(*parts, strict=True)))


def facing(faces: list[Face], pans: tuple[float, float]) -> list[View]:
    """Each face whose pan, or whose mirror image's, lies in this range; and if it is mirrored."""
    return [
        (f, m) for f in faces for m in (False, True) if pans[0] <= f.pan * (1 - 2 * m) <= pans[1]
    ]


def own_faces(faces: list[Face], model: int) -> list[View]:
    return facing(faces, _OWN[model])


def other_faces(faces: list[Face], model: int) -> list[View]:
    return [view for pans in _OTHER[model] for view in facing(faces, pans)]


def whole_heads(views: list[View]) -> list[View]:
    return [view for view in views if not view[0].tight]


@dataclass
class FaceSampler:
    faces: list[Face]
    backgrounds: list[Array]
    threads: Executor

    def each(
        self, work: Callable[[np.random.Generator], T], count: int, rng: np.random.Generator
    ) -> list[T]:
        """Every job has a generator of its own, so the number of threads changes nothing."""
        return list(self.threads.map(work, rng.spawn(count)))

    def positives(self, model: int, count: int, rng: np.random.Generator) -> Windows:
        return self._crops(own_faces(self.faces, model), count, rng)

    def negatives(self, model: FaceModel, faces: int, rng: np.random.Generator) -> list[Windows]:
        """For each model, to go with this many faces: backgrounds, other views, and near misses."""
        pictures = max(faces // _FACES_A_PICTURE, 1)
        mined = self.each(lambda own: self._mined(model, own), pictures, rng)
        misses = self._crops(facing(self.faces, (-180, 180)), faces // 8, rng, misplaced=True)
        others = [self._crops(other_faces(self.faces, n), faces // 10, rng) for n in range(2)]
        decoys = self._crops(facing(self.faces, (-180, 180)), faces // 4, rng, decoy=True)
        return [joined([*(both[n] for both in mined), misses, decoys, others[n]]) for n in range(2)]

    def scene(self, rng: np.random.Generator) -> Array:
        """A background, perhaps flipped, turned or enlarged."""
        pixels = self.backgrounds[rng.integers(len(self.backgrounds))]
        turn = cv2.getRotationMatrix2D(
            np.array(pixels.shape[::-1]) / 2, rng.normal(0, 10), rng.uniform(1, 1.6)
        )
        pixels = cv2.warpAffine(pixels, turn, pixels.shape[::-1], borderMode=cv2.BORDER_REFLECT)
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

        def batch(own: np.random.Generator) -> Windows:
            crops = []
            for number in own.integers(len(chosen) or 1, size=min(_BATCH, count) if chosen else 0):
                zoom = own.uniform(1.8, 3.2) if misplaced else 1.0
                shift = own.uniform(-10, 10, 2) * zoom * misplaced
                crops.append(
                    face_crop(
                        chosen[number], self.backgrounds, own, heads, zoom, tuple(shift), decoy
                    )
                )
            codes = codes_of(np.concatenate(crops or [np.zeros((SIDE, SIDE), np.uint8)]))
            rows = (np.arange(len(crops)) * SIDE + MARGIN) // STEP
            centres = rows * codes.shape[2] + MARGIN // STEP
            return Windows(window_codes(codes, centres), np.ones(len(crops)))

        return joined(self.each(batch, -(-count // _BATCH), rng))

    def _mined(self, model: FaceModel, rng: np.random.Generator) -> list[Windows]:
        """A sample of one picture's windows that favours the likeliest, with unbiased weights.

        That is the priority sampling of Duffield, Lund and Thorup 2007.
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
