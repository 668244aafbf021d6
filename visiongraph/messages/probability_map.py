"""A detector's response at every position and scale, evaluated lazily."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from . import geometry
from .arrays import Array, Floats
from .detections import Detections
from .raster import Image

_MIN_STORED_PROBABILITY = 0.01
# Offsets in x and y, in box heights, and a scale factor.
_SHIFTS = np.linspace(-0.42, 0.42, 13)
_GRID = np.array([(x, y, 1.2**k) for x in _SHIFTS for y in _SHIFTS for k in range(-2, 3)])
_MIN_IOU = 0.7


class ProbabilityMap(ABC):
    """How likely an object is at each box, in each of three views. A detector subclasses it.

    The views are facing the camera, facing the picture's left, and facing its right. A detector
    that tells no views apart fills the first. An answer must not depend on earlier questions.
    """

    @abstractmethod
    def at(self, boxes: Array) -> Floats:
        """N x 3 probabilities, for boxes in the input's pixels."""

    @abstractmethod
    def maxima(self, min_probability: float) -> Detections:
        """The local maxima over position and size, each with its probability as its score."""

    @abstractmethod
    def heat(self) -> Image:
        """A grey map, 0 to 255, of the highest probability of any size and view at each centre."""

    def _sampled(self) -> "SampledMap":
        """Sample the map for a tap: its maxima, its heat map and a grid around each maximum."""
        found = self.maxima(_MIN_STORED_PROBABILITY)
        states = geometry.to_cxcywh(found.boxes)[:, None]
        around = np.dstack(
            [states[..., :2] + states[..., 3:] * _GRID[:, :2], states[..., 2:] * _GRID[:, 2:]]
        )
        boxes = geometry.from_cxcywh(around.reshape(-1, 4))
        probabilities = self.at(boxes).astype(np.float32)
        return SampledMap(found, self.heat(), boxes.astype(np.float32), probabilities)

    def picture(self) -> Image:
        """Draw the heat map for a tap, from black through red to yellow."""
        import cv2

        heat = self.heat()
        return Image(cv2.applyColorMap(np.asarray(heat), cv2.COLORMAP_INFERNO), heat.scale)

    def _repr_png_(self) -> bytes:
        return self.picture()._repr_png_()


@dataclass(frozen=True, eq=False)
class SampledMap(ProbabilityMap):
    """A recorded map. A query gets the probabilities of the stored box with the best IoU, or 0."""

    found: Detections
    warmth: Image
    boxes: Array
    answers: Array

    def __post_init__(self) -> None:
        if self.boxes.shape != (len(self.answers), 4) or self.answers.shape[1:] != (3,):
            raise ValueError("a map needs three answers for each of its boxes")

    def at(self, boxes: Array) -> Floats:
        if not len(self.boxes):
            return np.zeros((len(boxes), 3))
        overlaps = geometry.iou(boxes, self.boxes)
        is_near = overlaps.max(axis=1, keepdims=True) > _MIN_IOU
        return np.asarray(self.answers[overlaps.argmax(axis=1)] * is_near, float)

    def maxima(self, min_probability: float) -> Detections:
        return self.found[self.found.scores >= min_probability]

    def heat(self) -> Image:
        return self.warmth

    def _sampled(self) -> "SampledMap":
        return self
