"""Edge detection and line following (Bhandarkar and Luo 2009, 5.2)."""

import cv2

from visiongraph import Frame, Image, Node, Param

from ..maths.pictures.line_index import Segments, follow


class LineSegments(Node):
    """Find Canny edges, and fit a line segment to every run of a few pixels along them."""

    stateless = True

    length: int = Param(
        7, ge=2, le=200, doc="The number of pixels in a run. Raise it to keep only smooth outlines."
    )
    contrast: float = Param(
        20.0,
        gt=0,
        le=255,
        doc="The step in grey levels that starts an edge. Raise it to find fewer.",
    )

    def start(self) -> None:
        follow.load()

    def process(self, image: Image, frame: Frame | None = None) -> Segments:
        # After this blur, Sobel's filter answers a step with three times its height.
        smooth, high = cv2.GaussianBlur(image.to("bgr").pixels, (3, 3), 0), 3 * self.contrast
        edges = cv2.Canny(smooth, high / 2, high, L2gradient=True)
        segments = follow(edges, self.length)
        return Segments.indexed(segments, image, frame.pixel_aspect if frame else 1)
