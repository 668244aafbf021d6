"""The hierarchical colour face detector (Bhandarkar and Luo 2009, 5.1)."""

import cv2
import numpy as np

from visiongraph import Detections, Frame, Node, Param, SoftMask, Status, Tracks
from visiongraph.toolkit import inside_bars

from .blobs import components
from .search import check_sizes

_SPECK = np.ones((3, 3), np.uint8)
# A region that goes on into the neck is cut off at this many widths.
_TALLEST = 1.35


class SkinRegions(Node):
    """Grow seeds of sure skin under a looser threshold, and keep the regions of a face's size.

    It finds hands and wood too. A score is the share of the box's ellipse that the region fills.
    Given `tracks`, it looks only outside them.
    """

    stateless = True

    seed_threshold: float = Param(1.2, doc="Least log odds of a seed. Higher finds fewer.")
    grow_threshold: float = Param(
        0.2, doc="Least log odds of the pixels around it. Higher gives less."
    )
    min_seed_share: float = Param(
        0.1, ge=0, le=1, doc="Share of a region that must be seed. Higher finds fewer."
    )
    min_size: float = Param(
        0.1, ge=0, le=1, doc="Least height, as a share of the picture's. Higher drops far faces."
    )
    max_size: float = Param(0.8, gt=0, le=1, doc="The greatest. Higher keeps nearer faces.")
    max_aspect: float = Param(
        1.2, gt=0, doc="Most width for its height. Higher keeps more arms and furniture."
    )

    def check_params(self) -> None:
        check_sizes(self.min_size, self.max_size)
        if self.grow_threshold > self.seed_threshold:
            raise ValueError(f"grow_threshold {self.grow_threshold:g} is above seed_threshold")

    def process(
        self, odds: SoftMask, tracks: Tracks | None = None, frame: Frame | None = None
    ) -> Detections:
        loose = cv2.morphologyEx(
            (odds.pixels > self.grow_threshold).view(np.uint8), cv2.MORPH_OPEN, _SPECK
        )
        tracked = np.zeros(loose.shape, bool)
        for window in odds.windows(tracks.boxes[tracks.status != Status.LOST]) if tracks else ():
            tracked[window] = True
        height = len(odds.pixels[inside_bars(odds, frame)])
        least, most = self.min_size * height, self.max_size * height
        rows = []
        for left, top, whole in components(loose, least**2 / 2):
            # What only reaches into a track is its neck.
            if (whole & tracked[top : top + len(whole), left : left + whole.shape[1]]).any():
                continue
            region = whole[: round(_TALLEST * whole.shape[1])]
            height, width = region.shape
            seeds = region & (
                odds.pixels[top : top + height, left : left + width] > self.seed_threshold
            )
            sized = least <= height <= most and width <= self.max_aspect * height
            if sized and seeds.sum() >= max(self.min_seed_share * region.sum(), 1):
                fill = min(region.mean() * 4 / np.pi, 1)
                rows.append((left, top, left + width, top + height, fill))
        found = np.array(rows, float).reshape(-1, 5)
        return Detections(odds.to_input(found[:, :4]), found[:, 4])
