"""The wavelet face detector as a node."""

from pathlib import Path
from typing import Annotated

from visiongraph import Frame, Image, Param, ProbabilityMap

from ...declarations.qualities import CALIBRATED, FACES, PICTURE_MAP, UNCALIBRATED
from ...models.score_curves import WAVELETS, CalibratedMap, calibrated_param
from ..window_detector import SizedDetector
from .attributes import codes_of
from .face_map import FaceMap
from .model import read_face_model
from .window import score_windows


class Wavelets(SizedDetector):
    """Give the probability of a face, frontal or in profile, at any position and size.

    It is Schneiderman and Kanade's detector, a naive Bayes classifier on wavelet coefficients, and
    needs no colour. The map is computed on demand. The smallest face is 28 image pixels high.
    """

    model: Path | None = Param(
        None, doc="A model from `visiongraph train wavelets`, in place of the built-in one."
    )
    calibrated: bool = calibrated_param()

    def start(self) -> None:
        codes_of.load()
        score_windows.load()
        self._model = read_face_model(self.model)

    def process(
        self, image: Image, frame: Frame | None = None
    ) -> Annotated[ProbabilityMap, FACES, PICTURE_MAP, UNCALIBRATED, CALIBRATED]:
        raw = FaceMap(image, self._model, self.heights(image, frame))
        return CalibratedMap(raw, WAVELETS) if self.calibrated else raw
