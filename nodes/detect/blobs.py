"""Connected components as detections."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated

import cv2
import numpy as np
from scipy.special import expit

from visiongraph import Columns, Detections, Mask, Node, Param, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import CALIBRATED, OBJECTS, UNCALIBRATED
from ..models.score_curves import BLOB_WEIGHTS, calibrated_param, log_odds
from .params import min_score_param

# A part lower than this share of its neighbour is a limb or a bag, not someone else.
_LEAST_PEAK = 0.5
# Only this much of a region decides a cut, or the gap between two legs would look like one.
_UPPER_SHARE = 0.6
# The calibration has seen few blobs beyond these, and a car may well fill all of its box.
_USUAL_FILL = 0.1, 0.7


def components(pixels: Array, min_area: float) -> Iterator[tuple[int, int, Array]]:
    """Yield the left, top and cropped mask of each 8-connected component, from the top down."""
    _, labels = cv2.connectedComponents(pixels, connectivity=8)
    # Contours give the boxes several times faster than connectedComponentsWithStats does.
    contours, _ = cv2.findContours(pixels, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    boxes: dict[int, tuple[int, ...]] = {}
    for contour in contours:
        x, y = contour[0, 0]
        left, top, width, height = cv2.boundingRect(contour)
        # A hole's contour has the label of the region around it, and a box inside that region's.
        boxes[labels[y, x]] = max(boxes.get(labels[y, x], ()), (width, height, left, top))
    for label, (width, height, left, top) in sorted(boxes.items(), key=lambda b: b[1][::-1]):
        if width * height >= min_area:
            yield left, top, labels[top : top + height, left : left + width] == label


def valleys(profile: Array, depth: float) -> list[int]:
    """Find the dips of a vertical projection that are below `depth` times both sides' peaks."""
    left, right = np.maximum.accumulate(profile), np.maximum.accumulate(profile[::-1])[::-1]
    lower_peak = np.minimum(left, right)
    dip = np.where(lower_peak > _LEAST_PEAK * left[-1], profile / np.maximum(lower_peak, 1), 1)
    cut = int(dip.argmin())
    if dip[cut] >= depth:
        return []
    return [*valleys(profile[:cut], depth), cut, *(cut + x for x in valleys(profile[cut:], depth))]


def blob_features(blobs: Detections, size: tuple[float, float]) -> Array:
    """The features of the logistic regression that scores each blob, in a picture of this size.

    The columns are 1, the log odds of the raw score, their square, and whether the box touches the
    edge. None depends on the object's size or on other blobs, so a person scores the same beside
    a bus.
    """
    fill = log_odds(blobs.scores.clip(*_USUAL_FILL))
    margins = np.column_stack([blobs.boxes[:, :2], size - blobs.boxes[:, 2:]])
    return np.column_stack([np.ones(len(blobs)), fill, fill**2, margins.min(axis=1) < 0.5])


class Blobs(Node):
    """Put a box around each connected component (blob) of a mask, such as of the foreground.

    The raw score is the share of the box that the blob fills. A `calibrated` score is lower for a
    blob that is sparse, or cut off by the picture's edge. `centre` is the centroid and `area` the
    number of pixels, both in the input's pixels. `split` separates people who touch side by side.
    """

    stateless = True

    min_area: float = Param(
        100, ge=0, doc="The fewest mask pixels in a blob. Raising it drops noise and far objects."
    )
    split: float = Param(
        0.0,
        ge=0,
        lt=1,
        doc="A blob is cut at a column that holds less than this share of the peaks on both its "
        "sides. Raise it to part people who are closer together. At 0, nothing is cut.",
    )
    calibrated: bool = calibrated_param()
    min_score: float = min_score_param(0.0)

    def process(
        self, mask: Mask
    ) -> Annotated[Detections, Columns("centre", "area"), OBJECTS, UNCALIBRATED, CALIBRATED]:
        found = [
            (left + x1, top + y1, left + x2, top + y2, left + x, top + y, area)
            for left, top, region in components(mask.uint8, self.min_area)
            for x1, y1, x2, y2, x, y, area in self._parts(region)
        ]
        rows = np.array(found, float).reshape(-1, 7)
        boxes, areas = rows[:, :4], rows[:, 6]
        blobs = Detections(
            mask.to_input(boxes),
            areas / geometry.areas(boxes),
            centre=rows[:, 4:6] / mask.scale,
            area=areas / math.prod(mask.scale),
        )
        if self.calibrated:
            width, height = np.divide(mask.size, mask.scale)
            odds = blob_features(blobs, (width, height)) @ BLOB_WEIGHTS
            blobs = blobs.with_unchecked(scores=expit(odds))
        return blobs[blobs.scores >= self.min_score]

    def _parts(self, region: Array) -> Iterator[tuple[float, ...]]:
        upper_body = region[: math.ceil(_UPPER_SHARE * len(region))].sum(axis=0)
        for x1, x2 in pairwise([0, *valleys(upper_body, self.split), region.shape[1]]):
            part = region[:, x1:x2]
            area = int(np.count_nonzero(part))
            if area >= self.min_area:
                rows, moments = np.flatnonzero(part.any(axis=1)), cv2.moments(part.view(np.uint8))
                x, y = moments["m10"] / area + 0.5, moments["m01"] / area + 0.5
                yield x1, rows[0], x2, rows[-1] + 1, x1 + x, y, area
