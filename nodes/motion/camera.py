"""The camera's motion, from corners followed by optical flow."""

import numpy as np

from visiongraph import CameraMotion, Detections, Image, Node, Param
from visiongraph.toolkit import Array

from ..maths.pictures.resizing import resized
from ..maths.pictures.view_change import LEAST_POINTS, similarity_between


class Camera(Node):
    """Measure how the background shifted, turned and zoomed since the last frame.

    Corners inside `detections` are left out. Without an image, or when the camera is still or the
    picture is cut, the result is None.
    """

    short_side: int = Param(
        240,
        ge=32,
        le=4096,
        doc="The number of pixels along the shorter side of the working picture. Raising it is "
        "more exact, and slower.",
    )
    corners: int = Param(
        150,
        ge=LEAST_POINTS,
        le=10_000,
        doc="The number of corners that are followed. More corners are steadier, and slower.",
    )

    def start(self) -> None:
        self._before: Array | None = None
        self._allowed: Array | None = None

    def after_cut(self) -> None:
        self.start()

    def process(
        self, image: Image | None = None, detections: Detections | None = None
    ) -> CameraMotion | None:
        if image is None:
            self._before = None
            return None
        small = resized(image, min(self.short_side, *image.size)).to("grey")
        before, allowed = self._before, self._allowed
        self._before, self._allowed = small.pixels, _outside(small, detections)
        if before is None or before.shape != small.pixels.shape:
            return None
        matrix = similarity_between(before, small.pixels, allowed, self.corners)
        if matrix is None:
            return None
        scale = np.array(small.scale)
        return CameraMotion(matrix * np.append(scale, 1) / scale[:, None])


def _outside(image: Image, detections: Detections | None) -> Array | None:
    if detections is None:
        return None
    allowed = np.ones(image.pixels.shape, np.uint8)
    for x1, y1, x2, y2 in image.from_input(detections.boxes).clip(0, max(image.size)).astype(int):
        allowed[y1:y2, x1:x2] = 0
    return allowed
