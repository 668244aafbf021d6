"""The wavelet face detector as a node."""

from pathlib import Path
from typing import Annotated

from visiongraph import Frame, Image, Node, Param, ProbabilityMap
from visiongraph.toolkit import inside_bars

from ...figure.qualities import CALIBRATED, FACES, PICTURE_MAP, UNCALIBRATED
from ...models.score_curves import WAVELETS, CalibratedMap, calibrated_param
from ..search import check_sizes
from .attributes import codes_of
from .face_map import FaceMap
from .model import read_face_model
from .window import score_windows


class Wavelets(Node):
    """Give the probability of a face, frontal or in profile, at any position and size.

    It is the detector of Schneiderman and Kanade, and needs no colour. Nothing is worked out until
    a later node asks. The smallest face is 28 of the image's pixels high.
    """

    stateless = True

    model: Path | None = Param(
        None, doc="A model from `visiongraph train wavelets`, in place of the built-in one."
    )
    min_size: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="The least height of a face, as a share of the picture's height. Raise it to save "
        "time.",
    )
    max_size: float = Param(
        1.0, gt=0, le=1, doc="The greatest height of a face, as a share of the picture's height."
    )
    calibrated: bool = calibrated_param()

    def check_params(self) -> None:
        check_sizes(self.min_size, self.max_size)

    def start(self) -> None:
        codes_of.load()
        score_windows.load()
        self._model = read_face_model(self.model)

    def process(
        self, image: Image, frame: Frame | None = None
    ) -> Annotated[ProbabilityMap, FACES, PICTURE_MAP, UNCALIBRATED, CALIBRATED]:
        height = len(image.pixels[inside_bars(image, frame)])
        heights = self.min_size * height, self.max_size * height
        raw = FaceMap(image, self._model, heights)
        return CalibratedMap(raw, WAVELETS) if self.calibrated else raw
