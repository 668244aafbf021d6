"""Takes the colour of the light out of a picture."""

import math
from typing import Annotated

import cv2
import numpy as np

from visiongraph import Detections, Frame, Image, Node, Param, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import NEEDS_FACES
from ..maths.pictures.greyness import is_grey

# Blue, green and red of skin under white light: the median of the Pratheepan photos' mid-tones.
_SKIN = np.log([0.83, 1.0, 1.43])
_LUMA = np.array([0.114, 0.587, 0.299])
# The middle of a face's box has no hair or background.
_FACE_CORE = 0.6


def _log_colour(pixels: Array) -> Array:
    """Return the logarithms of the mean blue, green and red, relative to the brightness."""
    mean = np.add(cv2.mean(pixels)[:3], 1)
    return np.asarray(np.log(mean / (_LUMA @ mean)))


class WhiteBalance(Node):
    """Correct the white balance, so that the picture is grey on average and faces look like skin.

    Until `faces` has held a confident face, only the grey-world rule applies. Brightness is kept.
    """

    face_weight: float = Param(
        0.4, ge=0, le=1, doc="The weight of the faces' colour against that of the whole picture."
    )
    min_score: float = Param(0.75, doc="The least score of a face that it learns from.")
    seconds: float = Param(
        1.0,
        gt=0,
        doc="The time constant of the exponential moving average of the faces' colour. Raise it to "
        "follow changes of light more slowly.",
    )
    strength: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="The share of the colour cast to remove. Lower it for a scene that really is coloured.",
    )

    def start(self) -> None:
        self._face: Array | None = None

    def after_cut(self) -> None:
        self._face = None

    def process(
        self, image: Image, frame: Frame, faces: Annotated[Detections | None, NEEDS_FACES] = None
    ) -> Image:
        if is_grey(image):
            return image
        image = image.to("bgr")
        if faces is not None:
            self._learn(image, faces.boxes[faces.scores >= self.min_score], frame.dt)
        log_gains = -_log_colour(image.pixels)
        if self._face is not None:
            log_gains += self.face_weight * (_SKIN - self._face - log_gains)
        gains = np.exp(self.strength * log_gains)
        return image.with_pixels(cv2.transform(image.pixels, np.diag(gains / (_LUMA @ gains))))

    def _learn(self, image: Image, faces: Array, dt: float) -> None:
        cores = geometry.clip(image.from_input(geometry.scaled(faces, _FACE_CORE)), image.size)
        crops = (image.pixels[y1:y2, x1:x2] for x1, y1, x2, y2 in cores.astype(int).tolist())
        if colours := [_log_colour(crop) for crop in crops if crop.size]:
            colour, kept = np.mean(colours, axis=0), math.exp(-dt / self.seconds)
            self._face = colour if self._face is None else kept * self._face + (1 - kept) * colour
