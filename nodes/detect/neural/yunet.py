"""The YuNet face detector (Wu, Peng and Yu 2023)."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Image, Node, Param, geometry
from visiongraph.toolkit import Array, Model

from ...figure.qualities import CALIBRATED, FACES, NEEDS_COLOUR, UNCALIBRATED
from ...maths.overlap import suppress
from ...models.catalogue import FACES as FACE_TASK
from ...models.catalogue import check_task
from ...models.score_curves import YUNET, calibrated_param
from .onnx_model import device_param
from .regions import Placed, in_a_row, views_of, whole_view
from .yunet_network import Network


class Yunet(Node):
    """Detect faces with a YuNet model.

    `landmarks` holds five points: the eyes, the tip of the nose and the corners of the mouth.
    With `regions`, it looks only at those boxes, at the scale that the whole picture would have.
    """

    model: Model | None = Param(None, doc="An .onnx file, or the name `yunet`.")
    min_score: float = Param(
        0.4, ge=0, le=1, doc="The least score of a face. Raise it to get fewer and surer ones."
    )
    max_overlap: float = Param(
        0.3, ge=0, le=1, doc="If two faces overlap by more than this, only one is kept."
    )
    short_side: int = Param(
        720,
        ge=32,
        le=8192,
        doc="A larger picture is shrunk until its shorter side has this many pixels. Raise it "
        "to find smaller faces.",
    )
    max_zoom: float = Param(
        1.0,
        ge=1,
        le=8,
        doc="The largest factor by which a smaller picture is enlarged. Raise it to find "
        "smaller faces.",
    )
    calibrated: bool = calibrated_param()
    device: str = device_param()

    def check_params(self) -> None:
        check_task(self.model, FACE_TASK)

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
        for place, own in [(place, place.holds(boxes) | (len(places) == 1)) for place in places]:
            inside, corner = place.to_view(boxes[own]), place.view.corner
            kept[own], boxes[own] = place.view.whole(inside), inside + corner * 2
            points[own] = (points[own] - place.corner) * np.divide(
                place.view.size, place.size
            ) + corner
        scores = YUNET(faces[:, 14]) if self.calibrated else faces[:, 14]
        found = Detections(image.to_input(boxes), scores, landmarks=points / image.scale)[kept]
        if len(places) < 2:
            return found
        return found[suppress(found.boxes, found.scores, found.classes, self.max_overlap)]

    def _faces(self, places: list[Placed]) -> Array:
        width, height = (max(p.corner[i] + p.size[i] for p in places) for i in (0, 1))
        canvas = np.zeros((height, width, 3), np.uint8)
        for place in places:
            place.paint(canvas)
        return self._network.faces(canvas)
