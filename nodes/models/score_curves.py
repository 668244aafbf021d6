"""Score calibration: from a detector's raw score to the probability that its box is right."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from visiongraph import Detections, Image, Param, ProbabilityMap
from visiongraph.toolkit import Array

_EPSILON = 1e-3


def log_odds(scores: Array | float) -> Array:
    return np.asarray(logit(np.clip(scores, _EPSILON, 1 - _EPSILON)))


class Curve(NamedTuple):
    """Platt scaling (Platt 1999): a linear map from the raw log odds to the calibrated ones."""

    slope: float
    offset: float

    def __call__(self, scores: Array) -> Array:
        return np.asarray(expit(self.slope * log_odds(scores) + self.offset))

    def inverse(self, probability: float) -> float:
        return float(expit((logit(probability) - self.offset) / self.slope))


class CalibratedMap(ProbabilityMap):
    def __init__(self, raw: ProbabilityMap, curve: Curve) -> None:
        self._raw, self._curve = raw, curve

    def at(self, boxes: Array) -> Array:
        # All views shrink alike, so that the pose stays.
        views = self._raw.at(boxes)
        best = views.max(axis=1, keepdims=True).clip(_EPSILON)
        return np.asarray(views * self._curve(best) / best)

    def maxima(self, min_probability: float) -> Detections:
        found = self._raw.maxima(self._curve.inverse(min_probability))
        return found.with_unchecked(scores=self._curve(found.scores))

    def heat(self) -> Image:
        raw = self._raw.heat()
        return raw.with_pixels(np.rint(255 * self._curve(raw.pixels / 255)).astype(np.uint8))


# `python -m benchmarks calibration` fits them on training pictures, and
# benchmarks/results/models.md has them.
COMBINED_PARTS = Curve(0.9, -0.9)
FACE_CASCADE = Curve(2.8, -1.8)
PEOPLE_CASCADE = Curve(1.0, 0.6)
SKIN_REGIONS = Curve(1.4, -1.5)
SKIN_OVALS = Curve(1.2, -1.5)
WAVELETS = Curve(1.0, -1.5)
YOLO = Curve(1.5, 0.8)
YUNET = Curve(1.8, -0.8)
BLOB_WEIGHTS = 3.0, 0.7, -2.9, -0.6
"""The weights of a logistic regression on `blob_features`, since a blob's raw score says little."""


def calibrated_param() -> Any:
    doc = "With true, each score is calibrated: it becomes the probability that the box is right."
    return Param(False, doc=doc)
