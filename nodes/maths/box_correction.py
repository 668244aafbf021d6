"""The update (correction) step of a Kalman filter on boxes."""

import math

import numpy as np

from visiongraph import Detections, Matches, Node, Param, Tracks
from visiongraph.toolkit import Array, helper, kernel

from . import kalman
from .box_state import AGILITY, decode, encode, units
from .scores import match_columns, relative

# A detector's errors last for some frames, so innovations correlate this much without any lag.
_USUAL_CORRELATION, _MAX_CORRELATION, _MAX_FACTOR = 0.8, 4.0, 10.0
_NO_AGILITY = np.empty((0, 8))


@helper
def _adapted(factor: float, correlation: float, rate: float) -> float:
    """Return the new factor on the process noise. Correlated innovations show lag, and raise it."""
    if math.isnan(correlation):
        return factor
    excess = min(max(correlation, -_MAX_CORRELATION), _MAX_CORRELATION) - _USUAL_CORRELATION
    raised = (1 if math.isnan(factor) else factor) * math.exp(rate * excess)
    return min(max(raised, 1), _MAX_FACTOR)


@kernel(
    "float64[:, ::1]",
    "float64[:, ::1]",
    "float64[:, :, ::1]",
    "float64[:, ::1]",
    "const int64[::1]",
    "const int64[::1]",
    "const float64[:, ::1]",
    "const float64[::1]",
    *["float64"] * 5,
)
def correct_boxes(
    boxes: Array,
    means: Array,
    covariances: Array,
    agility: Array,
    forms: Array,
    taken: Array,
    found: Array,
    scores: Array,
    position_error: float,
    size_error: float,
    doubt: float,
    adapt: float,
    lean: float,
) -> None:
    measured, variances = np.empty(4), np.empty(4)
    for n in range(len(boxes)):
        if taken[n] < 0 or np.isnan(means[n, 0]):
            for i in range(4 if adapt else 0):
                agility[n, i + 4] = np.nan
            continue
        box, unit = encode(found[taken[n]], forms[n]), units(means[n], forms[n])
        inflation = 1 + doubt * min(max(1 - scores[taken[n]], 0), 1)
        for i in range(4):
            measured[i] = box[i]
            variances[i] = ((position_error if i < 2 else size_error) * inflation * unit[i]) ** 2
            if adapt:
                deviation = math.sqrt(covariances[n, i, i] + variances[i])
                innovation = (box[i] - means[n, i]) / deviation
                agility[n, i] = _adapted(agility[n, i], agility[n, i + 4] * innovation, adapt)
                agility[n, i + 4] = innovation
        kalman.correct(means[n], covariances[n], measured, variances)
        decode(means[n], forms[n], boxes[n])
        share = lean * min(max(scores[taken[n]], 0), 1) ** 3
        for i in range(4 if lean else 0):
            boxes[n, i] += share * (found[taken[n], i] - boxes[n, i])


class BoxCorrection(Node):
    """The update step and its parameters, for the nodes that run it."""

    position_error: float = Param(
        0.05,
        gt=0,
        le=1000,
        doc="The measurement noise of the centre: its standard deviation in box heights. Raise it "
        "to smooth more.",
    )
    size_error: float = Param(
        0.1,
        gt=0,
        le=1000,
        doc="The measurement noise of the size, in box heights. Raise it to smooth more.",
    )
    doubt: float = Param(
        0.0,
        ge=0,
        le=1000,
        doc="Both errors are multiplied by 1 + doubt x (1 - score). Raise it to trust weak "
        "detections less.",
    )
    adapt: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="How fast the process noise adapts, by up to ten times, when a track keeps lagging "
        "behind its detections. Raise it to follow turns sooner.",
    )
    lean: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="How far the reported box moves from the filter's estimate towards a confident "
        "detection. The filter's state stays smooth, which predicts better. Raise it to "
        "follow a stride or a turn more closely.",
    )

    def start(self) -> None:
        correct_boxes.load()

    def corrected(self, tracks: Tracks, detections: Detections, matches: Matches) -> Tracks:
        agility = tracks.column_like(AGILITY, _NO_AGILITY)
        if not len(matches):
            return tracks if AGILITY in tracks else tracks.with_unchecked(**{AGILITY: agility})
        matched = match_columns(tracks, detections, matches)
        boxes, agility = tracks.boxes.copy(), agility.copy()
        means, covariances = tracks["kalman_mean"].copy(), tracks["kalman_covariance"].copy()
        correct_boxes(
            boxes,
            means,
            covariances,
            agility,
            tracks["kalman_form"],
            matched["detection"],
            detections.boxes,
            relative(detections),
            self.position_error,
            self.size_error,
            self.doubt,
            self.adapt,
            self.lean,
        )
        state = {"kalman_mean": means, "kalman_covariance": covariances, AGILITY: agility}
        return tracks.with_unchecked(boxes=boxes, **state, **matched)
