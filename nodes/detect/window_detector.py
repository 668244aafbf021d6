"""Base classes with the parameters that limit a detector's search."""

import numpy as np

from visiongraph import Detections, Frame, Image, Mask, Node, Param, SoftMask, Tracks, geometry
from visiongraph.toolkit import inside_bars

from .params import every_param
from .search import Search


class SizedDetector(Node):
    stateless = True

    min_size: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="The least height of a detection, as a share of the picture's height. Raise it to "
        "ignore distant objects and save time.",
    )
    max_size: float = Param(
        1.0, gt=0, le=1, doc="The greatest height of a detection, as a share of the picture's."
    )

    def check_params(self) -> None:
        if self.min_size > self.max_size:
            raise ValueError(f"min_size {self.min_size:g} is above max_size {self.max_size:g}")

    def heights(self, image: Image | SoftMask, frame: Frame | None) -> tuple[float, float]:
        """Return `min_size` and `max_size` in the image's pixels. Letterbox bars do not count."""
        rows = len(image.pixels[inside_bars(image, frame)])
        return self.min_size * rows, self.max_size * rows


class WindowDetector(SizedDetector):
    min_coverage: float = Param(
        0.05,
        ge=0,
        lt=1,
        doc="A window is tried only if `mask` covers more than this share of it. Raise it to "
        "save time.",
    )
    margin: float = Param(
        0.5, ge=0, le=100, doc="The padding on each side of a region, as a share of its size."
    )
    every: int = every_param()

    def search(
        self, image: Image, frame: Frame, mask: Mask | None, regions: Detections | Tracks | None
    ) -> Search:
        if mask is not None:
            across, down = np.divide(mask.scale, image.scale).tolist()
            mask = Mask(mask.pixels, (across, down))
        boxes = None
        if regions is not None:
            boxes = image.from_input(geometry.scaled(regions.boxes, 1 + 2 * self.margin))
        return Search(*self.heights(image, frame), mask, self.min_coverage, boxes)
