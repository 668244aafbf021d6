"""The YuNet face detector (Wu, Peng and Yu 2023)."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Image, Node, Param, geometry
from visiongraph.toolkit import Array, Model

from ...declarations.qualities import CALIBRATED, FACES, NEEDS_COLOUR, UNCALIBRATED
from ...maths.merging import nms
from ...models.catalogue import FACES as FACE_TASK
from ...models.catalogue import check_task
from ...models.onnx.session import device_param
from ...models.score_curves import YUNET, calibrated_param
from ..params import max_overlap_param, min_score_param
from .regions import Placed, in_a_row, views_of, whole_view
from .yunet_network import MAX_OVERLAP, Network


class YunetDetector(Node):
    """The parameters and the check that every YuNet node has."""

    stateless = True

    model: Model | None = Param("yunet", doc="An .onnx file of YuNet, or the name `yunet`.")
    min_score: float = min_score_param(0.4)
    device: str = device_param()

    def check_params(self) -> None:
        check_task(self.model, FACE_TASK)


class Yunet(YunetDetector):
    """Detect faces and their landmarks with a YuNet model.

    `landmarks` holds five points: the eyes, the tip of the nose and the corners of the mouth.
    With `regions`, it searches only those boxes, at the scale that the whole picture would have.
    """

    max_overlap: float = max_overlap_param(MAX_OVERLAP, "faces")
    short_side: int = Param(
        720,
        ge=32,
        le=8192,
        doc="A larger picture is shrunk until its shorter side has this many pixels. Raise it "
        "to find smaller faces.",
    )
    max_zoom: float = Param(
        1.0, ge=1, le=8, doc="The largest upscaling of a small picture. Raise it for small faces."
    )
    calibrated: bool = calibrated_param()

    def start(self) -> None:
        least = YUNET.inverse(self.min_score) if self.calibrated else self.min_score
        self._network = Network(self.model, least, self.max_overlap, self.device)

    def process(
        self,
        image: Annotated[Image, NEEDS_COLOUR],
        regions: Detections | None = None,
        frame: Frame | None = None,
    ) -> Annotated[Detections, Columns("landmarks"), FACES, UNCALIBRATED, CALIBRATED]:
        whole = whole_view(image, frame)
        factor = min(self.short_side / min(whole.size), self.max_zoom)
        views = [whole] if regions is None else list(views_of(image, regions, frame))
        places = in_a_row(views, factor)
        faces = self._faces(places) if places else np.empty((0, 15))
        boxes, points = geometry.from_xywh(faces[:, :4]), faces[:, 4:14].reshape(-1, 5, 2)
        kept = np.zeros(len(faces), bool)
        held = [place.holds(boxes) | (len(places) == 1) for place in places]
        for place, rows in zip(places, held, strict=True):
            inside, corner = place.to_view(boxes[rows]), place.view.corner
            kept[rows], boxes[rows] = place.view.whole(inside), inside + corner * 2
            factors = np.divide(place.view.size, place.size)
            points[rows] = (points[rows] - place.corner) * factors + corner
        scores = YUNET(faces[:, 14]) if self.calibrated else faces[:, 14]
        found = Detections(image.to_input(boxes), scores, landmarks=points / image.scale)[kept]
        return nms(found, self.max_overlap) if len(places) > 1 else found

    def _faces(self, places: list[Placed]) -> Array:
        width, height = (max(p.corner[i] + p.size[i] for p in places) for i in (0, 1))
        canvas = np.zeros((height, width, 3), np.uint8)
        for place in places:
            place.paint(canvas)
        return self._network.faces(canvas)
