"""The gate of a nearest-neighbour filter (Karlsson et al. 2008, Eq. 8)."""

import numpy as np

from visiongraph import Costs, Detections, Node, Param, Tracks, geometry

from ..maths.costs import gated


class Proximity(Node):
    """Build a cost matrix from centre distances, with gating on position and size.

    Costs are below 1. With a greedy `associate.assign`, each track takes its nearest neighbour.
    """

    stateless = True

    reach: float = Param(
        0.25, gt=0, doc="The largest shift of a pair, in widths or heights of the track's box."
    )
    mix: float = Param(
        1.0,
        ge=0,
        doc="The share of the box's height that is added to its width for `reach`, and the "
        "other way round. Use 1 for faces and 0 for people.",
    )
    size_change: float = Param(
        0.5, gt=0, doc="The share by which the widths or the heights of a pair may differ."
    )

    def process(self, tracks: Tracks, detections: Detections) -> Costs:
        sizes = geometry.sizes(tracks.boxes)[:, None]
        shifts = abs(geometry.centres(detections.boxes) - geometry.centres(tracks.boxes)[:, None])
        gates = self.reach * (sizes + self.mix * sizes[..., ::-1])
        alike = abs(geometry.sizes(detections.boxes) - sizes) < self.size_change * sizes
        allowed = ((shifts < gates) & alike).all(axis=2)
        # One unit for all pairs keeps them in the order of their distances.
        unit = np.linalg.norm(gates, axis=2).max(initial=1e-9)
        return gated(np.where(allowed, np.linalg.norm(shifts, axis=2) / unit, np.inf), 1)
