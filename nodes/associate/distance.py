"""Costs from the distance between boxes, scaled so that the gate lies at 1."""

import numpy as np

from visiongraph import Costs, Detections, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array, freeze, kernel

from ..maths.box_state import KalmanTracks, encode, units
from ..maths.costs import gated


class Distance(Node):
    """Build a cost matrix from the Euclidean distance between box centres.

    The cost is that distance divided by `max_distance`.
    """

    stateless = True

    max_distance: float = Param(
        1.0, gt=0, doc="The gate: the largest distance of a pair, in heights of the track's box."
    )

    def process(self, tracks: Tracks, detections: Detections) -> Costs:
        offsets = geometry.centres(tracks.boxes)[:, None] - geometry.centres(detections.boxes)
        reach = self.max_distance * np.maximum(geometry.sizes(tracks.boxes)[:, 1:], 1e-9)
        return gated(np.linalg.norm(offsets, axis=2) / reach, 1)


@kernel(
    "const float64[:, ::1]",
    "const float64[:, :, ::1]",
    "const int64[::1]",
    "const float64[:, ::1]",
    "float64",
    "float64",
)
def mahalanobis_costs(
    means: Array, covariances: Array, forms: Array, found: Array, error: float, gate: float
) -> Array:
    costs = np.full((len(means), len(found)), np.inf)
    root, whitened = np.zeros((4, 4)), np.empty(4)
    for n in range(len(means)):
        # The Cholesky factor of the innovation's covariance, H P H' + R.
        unit = units(means[n], forms[n])
        for i in range(4):
            for j in range(i + 1):
                rest = covariances[n, i, j] + (i == j) * (error * unit[i]) ** 2
                for k in range(j):
                    rest -= root[i, k] * root[j, k]
                root[i, j] = np.sqrt(rest) if i == j else rest / root[j, j]
        for m in range(len(found)):
            measured, squared = encode(found[m], forms[n]), 0.0
            for i in range(4):
                rest = measured[i] - means[n, i]
                for k in range(i):
                    rest -= root[i, k] * whitened[k]
                whitened[i] = rest / root[i, i]
                squared += whitened[i] ** 2
                if squared > gate:
                    break
            if squared <= gate:
                costs[n, m] = squared / gate
    return costs


class Mahalanobis(Node):
    """Build a cost matrix from the Mahalanobis distance to the Kalman filter's prediction.

    The cost is the squared distance divided by `gate`. The gating follows the filter's covariance,
    so it reaches further for a track that is new or has been unseen, and at a low frame rate.
    """

    stateless = True

    gate: float = Param(
        9.49,
        gt=0,
        doc="The chi-square gate on the squared distance. The default passes 95% of true pairs.",
    )
    error: float = Param(
        0.05,
        gt=0,
        le=1000,
        doc="The measurement noise, as a standard deviation in box heights. It widens the gate.",
    )

    def start(self) -> None:
        mahalanobis_costs.load()

    def process(self, tracks: KalmanTracks, detections: Detections) -> Costs:
        if not len(tracks):
            return Costs(np.empty((0, len(detections))))
        state = tracks["kalman_mean"], tracks["kalman_covariance"], tracks["kalman_form"]
        return Costs(freeze(mahalanobis_costs(*state, detections.boxes, self.error, self.gate)))
