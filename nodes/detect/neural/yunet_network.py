"""YuNet's file, and OpenCV's way to run it."""

from typing import Any

import cv2
import numpy as np

from visiongraph.toolkit import Array, Model

from .onnx_model import Session, require_model

_OUTPUTS = {f"{kind}_{stride}" for kind in ("cls", "obj", "bbox", "kps") for stride in (8, 16, 32)}
_ERRORS_ONLY = 2
_EXPECTED = (
    "YuNet of March 2023 or later, with outputs cls, obj, bbox and kps at strides 8, 16 and 32"
)


def yunet_weights(model: Model | None) -> Array:
    path = require_model(model, "YuNet", "yunet")
    # OpenCV runs the model at any size, but cannot say what is wrong with another one.
    session = Session(path, model)
    if {port.name for port in session.outputs} != _OUTPUTS:
        raise session.unexpected(_EXPECTED)
    return np.frombuffer(path.read_bytes(), np.uint8)


class Network:
    """For one thread at a time. It is quickest while the size of its pictures stays the same."""

    def __init__(self, weights: Array, min_score: float, max_overlap: float) -> None:
        # OpenCV 5 warns about a setting that it makes itself.
        log: Any = getattr(cv2.utils, "logging", cv2)
        level = log.getLogLevel()
        log.setLogLevel(min(level, _ERRORS_ONLY))
        try:
            self._detector = cv2.FaceDetectorYN.create(
                "onnx", weights, np.empty(0, np.uint8), (320, 320), min_score, max_overlap
            )
        finally:
            log.setLogLevel(level)

    def faces(self, bgr: Array) -> Array:
        """A row for each: left, top, width and height, five landmarks and the score."""
        self._detector.setInputSize(bgr.shape[1::-1])
        _, found = self._detector.detect(bgr)
        faces = np.empty((0, 15)) if found is None else found.astype(float)
        return np.asarray(faces[np.isfinite(faces).all(axis=1) & (faces[:, 2:4] > 0).all(axis=1)])
