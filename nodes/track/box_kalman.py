"""A constant-velocity Kalman filter on boxes.

The state is centre x, centre y, width and height in pixels, then their rates a second. Every
deviation is a share of the box's height, so that one setting serves any frame size and distance.
"""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Node, Param, Tracks, geometry
from visiongraph.messages.arrays import Array

from . import kalman

KalmanTracks = Annotated[Tracks, Columns("kalman_mean", "kalman_covariance")]

_OBSERVATION = np.eye(4, 8)
_LEAST_SIZE = 1.0


def _height_squared(mean: Array) -> Array:
    return np.asarray(np.maximum(mean[:, 3], _LEAST_SIZE)[:, None, None] ** 2)


def _boxes(mean: Array) -> Array:
    return geometry.from_cxcywh(
        np.maximum(mean[:, :4], (-np.inf, -np.inf, _LEAST_SIZE, _LEAST_SIZE))
    )


class KalmanPredict(Node):
    """Move each track to where its speed takes it by this frame. A new track starts at rest."""

    stateless = True

    acceleration: float = Param(
        0.2,
        gt=0,
        doc="How much speed wanders in a second, in box heights a second. Higher follows turns.",
    )
    growth: float = Param(
        0.15, gt=0, doc="How much size wanders in a second, in box heights. Higher adapts sooner."
    )
    initial_speed: float = Param(
        1.0,
        gt=0,
        doc="A new track's likely speed, in box heights a second. Higher locks on sooner.",
    )
    initial_error: float = Param(
        0.1, gt=0, doc="Error of a track's first box, in box heights. Higher forgets it sooner."
    )

    def process(self, tracks: Tracks, frame: Frame) -> KalmanTracks:
        mean, covariance = self._state(tracks)
        dt = frame.dt
        transition = np.eye(8) + dt * np.eye(8, k=4)
        # White-noise acceleration, whose sum over a second is the same at every frame rate.
        wander = self.acceleration**2 * np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
        noise = np.zeros((8, 8))
        noise[0::4, 0::4] = noise[1::4, 1::4] = wander
        noise[2, 2] = noise[3, 3] = self.growth**2 * dt
        mean, covariance = kalman.predict(
            mean, covariance, transition, noise * _height_squared(mean)
        )
        return tracks.with_columns(
            boxes=_boxes(mean),
            seen=False,
            detection=-1,
            kalman_mean=mean,
            kalman_covariance=covariance,
        )

    def _state(self, tracks: Tracks) -> tuple[Array, Array]:
        mean = np.zeros((len(tracks), 8))
        mean[:, :4] = geometry.to_cxcywh(tracks.boxes)
        spread = np.diag([self.initial_error] * 4 + [self.initial_speed] * 2 + [0] * 2) ** 2
        covariance = spread * _height_squared(mean)
        if "kalman_mean" in tracks:
            old = ~np.isnan(tracks["kalman_mean"][:, 0])
            mean[old], covariance[old] = (
                tracks["kalman_mean"][old],
                tracks["kalman_covariance"][old],
            )
        return mean, covariance


class KalmanCorrect(Node):
    """Pull each matched track towards its detection, and give it that detection's score."""

    stateless = True

    position_error: float = Param(
        0.05, gt=0, doc="Error of a detection's centre, in box heights. Higher smooths more."
    )
    size_error: float = Param(
        0.1, gt=0, doc="Error of a detection's size, in box heights. Higher smooths more."
    )

    def process(self, tracks: KalmanTracks, detections: Detections, matches: Matches) -> Tracks:
        if not len(matches):
            return tracks
        rows, taken = matches.tracks, matches.detections
        names = ("boxes", "confidence", "seen", "detection", "kalman_mean", "kalman_covariance")
        new = {name: tracks[name].copy() for name in names}
        mean, covariance = new["kalman_mean"][rows], new["kalman_covariance"][rows]
        noise = np.diag([self.position_error] * 2 + [self.size_error] * 2) ** 2
        measured = geometry.to_cxcywh(detections.boxes[taken])
        mean, covariance = kalman.correct(
            mean, covariance, measured, _OBSERVATION, noise * _height_squared(mean)
        )
        values = (_boxes(mean), detections.scores[taken], True, taken, mean, covariance)
        for name, value in zip(names, values, strict=True):
            new[name][rows] = value
        return tracks.with_columns(**new)
