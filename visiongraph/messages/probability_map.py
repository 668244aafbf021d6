"""A detector's answer for every position and size, worked out only where it is asked."""

from abc import ABC, abstractmethod

import numpy as np

from .arrays import Array, Floats
from .detections import Detections
from .raster import Image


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
        """In grey, from 0 to 255: at each centre, the highest probability of any size and view."""

    def picture(self) -> Image:
        """The heat in colour, from black through red to yellow, as a tap draws it."""
        import cv2

        heat = self.heat()
        return Image(cv2.applyColorMap(np.asarray(heat), cv2.COLORMAP_INFERNO), heat.scale)
