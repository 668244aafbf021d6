"""The cost of a pair, from how far apart its boxes are. 1 is the gate."""

import numpy as np

from visiongraph import Costs, Detections, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array, freeze, kernel

from ..maths.box_state import KalmanTracks, encode, units
from ..maths.costs import gated


class Distance(Node):
    """Price each track and detection by the distance between their centres.

    The cost is that distance divided by `max_distance`.
    """

    stateless = True

    max_distance: float = Param(
        1.0, gt=0, doc="The largest distance of a pair, in heights of the track's box."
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
    """Price each track and detection by their distance, given how unsure the Kalman filter is.

    The cost is the squared Mahalanobis distance divided by `gate`. It reaches further for a track
    that is new or has been unseen, and at a low frame rate.
    """

    stateless = True

    gate: float = Param(
        9.49,
        gt=0,
        doc="The largest squared distance of a pair. The default lets 95% of true pairs through.",
    )
    error: float = Param(
        0.05,
        gt=0,
        le=1000,
        doc="The expected error of a detection, in box heights. Raise it to allow pairs that "
        "are further apart.",
    )

    def start(self) -> None:
        mahalanobis_costs.load()

    def process(self, tracks: KalmanTracks, detections: Detections) -> Costs:
        if not len(tracks):
            return Costs(np.empty((0, len(detections))))
        state = tracks["kalman_mean"], tracks["kalman_covariance"], tracks["kalman_form"]
        return Costs(freeze(mahalanobis_costs(*state, detections.boxes, self.error, self.gate)))
