"""The correction step of a Kalman filter on boxes."""

import numpy as np

from visiongraph import Detections, Matches, Node, Param, Tracks
from visiongraph.toolkit import Array, kernel

from . import kalman
from .box_state import decode, encode, units


@kernel(
    "float64[:, ::1]",
    "float64[:, ::1]",
    "float64[:, :, ::1]",
    "const int64[::1]",
    "const int64[::1]",
    "const float64[:, ::1]",
    "const float64[::1]",
    *["float64"] * 3,
)
def correct_boxes(
    boxes: Array,
    means: Array,
    covariances: Array,
    forms: Array,
    taken: Array,
    found: Array,
    scores: Array,
    position_error: float,
    size_error: float,
    doubt: float,
) -> None:
    measured, variances = np.empty(4), np.empty(4)
    for n in range(len(boxes)):
        if taken[n] < 0 or np.isnan(means[n, 0]):
            continue
        box, unit = encode(found[taken[n]], forms[n]), units(means[n], forms[n])
        widening = 1 + doubt * min(max(1 - scores[taken[n]], 0), 1)
        for i in range(4):
            measured[i] = box[i]
            variances[i] = ((position_error if i < 2 else size_error) * widening * unit[i]) ** 2
        kalman.correct(means[n], covariances[n], measured, variances)
        decode(means[n], forms[n], boxes[n])


class BoxCorrection(Node):
    """The step with its parameters, for the nodes that run it."""

    position_error: float = Param(
        0.05,
        gt=0,
        le=1000,
        doc="Error of a detection's centre, in box heights. Higher smooths more.",
    )
    size_error: float = Param(
        0.1, gt=0, le=1000, doc="Error of a detection's size, in box heights. Higher smooths more."
    )
    doubt: float = Param(
        0.0,
        ge=0,
        le=1000,
        doc="Both errors grow by this times (1 - score). Higher trusts weak detections less.",
    )

    def start(self) -> None:
        correct_boxes.load()

    def corrected(self, tracks: Tracks, detections: Detections, matches: Matches) -> Tracks:
        if not len(matches):
            return tracks
        taken = matches.by_track(len(tracks), len(detections))
        boxes, confidence = tracks.boxes.copy(), tracks.confidence.copy()
        means, covariances = tracks["kalman_mean"].copy(), tracks["kalman_covariance"].copy()
        correct_boxes(
            boxes,
            means,
            covariances,
            tracks["kalman_form"],
            taken,
            detections.boxes,
            detections.scores,
            self.position_error,
            self.size_error,
            self.doubt,
        )
        confidence[matches.tracks] = detections.scores[matches.detections]
        return tracks.with_unchecked(
            boxes=boxes,
            confidence=confidence,
            seen=taken >= 0,
            detection=taken,
            kalman_mean=means,
            kalman_covariance=covariances,
        )
