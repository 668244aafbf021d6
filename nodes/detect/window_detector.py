"""What the nodes that slide a window over a pyramid share: the ways to limit the search."""

import numpy as np

from visiongraph import Detections, Frame, Image, Mask, Node, Param, Tracks, geometry
from visiongraph.toolkit import inside_bars, is_due

from .search import Search, check_sizes


class WindowDetector(Node):
    stateless = True

    min_size: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="The least height of a detection, as a share of the picture's height. Raise it to "
        "save time.",
    )
    max_size: float = Param(
        1.0,
        gt=0,
        le=1,
        doc="The greatest height of a detection, as a share of the picture's height.",
    )
    min_coverage: float = Param(
        0.05,
        ge=0,
        lt=1,
        doc="A window is tried only if `mask` covers more than this share of it. Raise it to "
        "save time.",
    )
    margin: float = Param(
        0.5,
        ge=0,
        le=100,
        doc="The share of a region's size that is added on each side. Raise it to try more "
        "windows.",
    )
    every: int = Param(1, ge=1, doc="Only one frame in this many is searched, which saves time.")

    def check_params(self) -> None:
        check_sizes(self.min_size, self.max_size)

    def skips(self, frame: Frame) -> bool:
        return not is_due(frame, self.every)

    def search(
        self, image: Image, frame: Frame, mask: Mask | None, regions: Detections | Tracks | None
    ) -> Search:
        if mask is not None:
            across, down = np.divide(mask.scale, image.scale).tolist()
            mask = Mask(mask.pixels, (across, down))
        boxes = None
        if regions is not None:
            boxes = image.from_input(geometry.scaled(regions.boxes, 1 + 2 * self.margin))
        height = len(image.pixels[inside_bars(image, frame)])
        return Search(
            self.min_size * height, self.max_size * height, mask, self.min_coverage, boxes
        )
