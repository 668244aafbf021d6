"""The affinity of two sightings of a person (Wu and Nevatia 2007, Eq. 17 to 19)."""

import numpy as np

from visiongraph import Costs, Detections, InputError, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ..maths.costs import gated
from .body import SPANS, visible_parts

_MIDDLES = SPANS.mean(axis=1) - 0.5


def position_variances(tracks: Tracks) -> Array:
    """Return the variances of each track's predicted x and y; 0 without a Kalman filter."""
    if "kalman_covariance" not in tracks:
        return np.zeros((len(tracks), 2))
    return np.asarray(np.fmax(tracks["kalman_covariance"][:, [0, 1], [0, 1]], 0))


class PartAffinity(Node):
    """The affinity and its parameters, for the nodes that use it."""

    position: float = Param(
        0.4,
        gt=0,
        doc="The shift, in box heights, at which the affinity is 1/e. Raise it to reach further.",
    )
    size: float = Param(
        0.4,
        gt=0,
        doc="The change of height at which the affinity is 1/e. Raise it to allow more change.",
    )
    widening: float = Param(
        1.0,
        ge=0,
        doc="How much of the Kalman filter's variance is added to that of the position. Raise "
        "it to find lost tracks further away.",
    )
    colour: float = Param(
        1.0,
        ge=0,
        le=100,
        doc="The exponent of the colours' Bhattacharyya coefficient. Raise it to weigh them more.",
    )
    min_affinity: float = Param(
        0.3, ge=0, le=1, doc="The gating threshold: a pair with a lower affinity cannot match."
    )

    def costs(self, tracks: Tracks, detections: Detections) -> Costs:
        if not (len(tracks) and len(detections)):
            return Costs(np.empty((len(tracks), len(detections))))
        return gated(1 - self.between(tracks, detections), 1 - self.min_affinity)

    def between(self, tracks: Tracks, detections: Detections) -> Array:
        """Return the affinity of each track to each detection, from 0 to 1."""
        ours = geometry.to_cxcywh(tracks.boxes)[:, None]
        theirs = geometry.to_cxcywh(detections.boxes)
        heights = ours[..., 3].clip(1e-9)
        variances = (self.position * heights) ** 2 + self.widening * position_variances(tracks)
        across, down, _, growth = np.moveaxis(theirs - ours, 2, 0)
        shared = across**2 / variances[:, :1] + (growth / (self.size * heights)) ** 2
        down = down[..., None] + growth[..., None] * _MIDDLES
        affinities = np.exp(-shared[..., None] - down**2 / variances[:, 1, None, None])  # Eq. 18.
        counted = np.broadcast_to(visible_parts(detections), affinities.shape)
        if "part_models" in tracks and "part_colours" in detections:
            models, colours = np.fmax(tracks["part_models"], 0), detections["part_colours"]
            if models.shape[2] != colours.shape[2]:
                raise InputError("give track.part_model and detect.part_colours the same `bins`.")
            coefficients = np.sqrt(models.swapaxes(0, 1)) @ np.sqrt(colours.transpose(1, 2, 0))
            common = (models.sum(axis=2)[:, None] > 0) & (colours.sum(axis=2) > 0)
            # Without a part in common, there are only position and size to go by.
            counted = np.where(common.any(axis=2, keepdims=True), common, counted)
            similarity = np.where(common, np.moveaxis(coefficients, 0, 2).clip(max=1), 1)
            affinities *= similarity**self.colour
        counted = counted | ~counted.any(axis=2, keepdims=True)
        return np.asarray((affinities * counted).sum(axis=2) / counted.sum(axis=2))  # Eq. 19.
