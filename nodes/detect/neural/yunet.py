"""The YuNet face detector (Wu, Peng and Yu 2023), through OpenCV."""

from typing import Annotated, Any

import cv2
import numpy as np

from visiongraph import Columns, Detections, Image, Node, Param, geometry
from visiongraph.toolkit import Model

from ...maths.pictures.resizing import resized
from ...models.catalogue import FACES, check_task
from .onnx_model import open_session, require_model, unexpected

_OUTPUTS = {f"{kind}_{stride}" for kind in ("cls", "obj", "bbox", "kps") for stride in (8, 16, 32)}
_ERRORS_ONLY = 2
_EXPECTED = (
    "YuNet of March 2023 or later, with outputs cls, obj, bbox and kps at strides 8, 16 and 32"
)


class Yunet(Node):
    """Detect faces with a YuNet model.

    `landmarks` holds five points: the eyes, the tip of the nose and the corners of the mouth.
    """

    model: Model | None = Param(None, doc="An .onnx file, or the name `yunet`.")
    min_score: float = Param(0.4, ge=0, le=1, doc="Higher finds fewer, and surer, faces.")
    max_overlap: float = Param(0.3, ge=0, le=1, doc="Most overlap of two faces. Higher keeps more.")
    short_side: int = Param(
        720, ge=32, le=8192, doc="Larger pictures are shrunk to this. Higher finds smaller faces."
    )

    def check_params(self) -> None:
        check_task(self.model, FACES)

    def start(self) -> None:
        path = require_model(self.model, "YuNet", "yunet")
        # OpenCV runs the model at any size, but cannot say what is wrong with another one.
        session = open_session(path, self.model)
        if {port.name for port in session.get_outputs()} != _OUTPUTS:
            raise unexpected(path, session, _EXPECTED)
        weights, no_config = np.frombuffer(path.read_bytes(), np.uint8), np.empty(0, np.uint8)
        # OpenCV 5 warns about a setting that it makes itself.
        log: Any = getattr(cv2.utils, "logging", cv2)
        level = log.getLogLevel()
        log.setLogLevel(min(level, _ERRORS_ONLY))
        try:
            self._detector = cv2.FaceDetectorYN.create(
                "onnx", weights, no_config, (320, 320), self.min_score, self.max_overlap
            )
        finally:
            log.setLogLevel(level)

    def process(self, image: Image) -> Annotated[Detections, Columns("landmarks")]:
        small = resized(image, min(self.short_side, *image.size)).to("bgr")
        self._detector.setInputSize(small.size)
        _, found = self._detector.detect(small.pixels)
        faces = np.empty((0, 15)) if found is None else found.astype(float)
        faces = faces[np.isfinite(faces).all(axis=1) & (faces[:, 2:4] > 0).all(axis=1)]
        boxes = small.to_input(geometry.from_xywh(faces[:, :4]))
        return Detections(
            boxes, faces[:, 14], landmarks=faces[:, 4:14].reshape(-1, 5, 2) / small.scale
        )
