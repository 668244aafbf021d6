"""Moves tracks with the optical flow."""

import numpy as np

from visiongraph import Flow, Node, Tracks, geometry

_SAMPLED = np.array([(x, y) for x in (-0.3, 0, 0.3) for y in (-0.3, 0, 0.3)])


class Carry(Node):
    """Move each track by the median optical flow in its box, if there is flow at its centre."""

    stateless = True

    def process(self, tracks: Tracks, flow: Flow) -> Tracks:
        centres = geometry.centres(tracks.boxes)[:, None]
        points = centres + geometry.sizes(tracks.boxes)[:, None] * _SAMPLED
        shifts = np.median(flow.at(points, centres), axis=1)
        covered = (centres >= flow.boxes[:, :2]) & (centres <= flow.boxes[:, 2:])
        shifts[~np.any(covered.all(axis=2), axis=1)] = 0
        return tracks.with_unchecked(boxes=tracks.boxes + np.tile(shifts, 2))
