"""The prediction step of a constant-velocity Kalman filter on boxes."""

import math
from typing import Any

import numpy as np

from visiongraph import CameraMotion, Node, Param, Tracks
from visiongraph.toolkit import Array, helper, kernel

from . import kalman
from .box_state import AGILITY, AREA_ASPECT, FORMS, Form, decode, encode, size_factors, units

_STILL = CameraMotion.empty()
_NO_AGILITY = np.empty((0, 8))


@helper
def _camera_transition(camera: Array, form: int) -> Array:
    """Return the camera's rotation and zoom as a transition (Aharon et al. 2022, BoT-SORT)."""
    zoom = math.sqrt(abs(camera[0, 0] * camera[1, 1] - camera[0, 1] * camera[1, 0]))
    matrix = np.zeros((8, 8))
    for at in (0, 4):
        for i in range(2):
            for j in range(2):
                matrix[at + i, at + j] = camera[i, j]
        matrix[at + 2, at + 2], matrix[at + 3, at + 3] = size_factors(zoom, form)
    return matrix


@kernel(
    "float64[:, ::1]",
    "float64[:, ::1]",
    "float64[:, :, ::1]",
    "const float64[:, ::1]",
    "int64",
    "const float64[:, ::1]",
    "boolean",
    *["float64"] * 8,
)
def predict_boxes(
    boxes: Array,
    means: Array,
    covariances: Array,
    agility: Array,
    form: int,
    camera: Array,
    camera_moved: bool,
    dt: float,
    acceleration: float,
    growth: float,
    growth_change: float,
    initial_speed: float,
    initial_error: float,
    damping: float,
    calming: float,
) -> None:
    transition, noise = np.zeros((8, 8)), np.zeros((8, 8))
    for i in range(4):
        transition[i, i], transition[i, i + 4] = 1, dt
    camera_transition = _camera_transition(camera, form)
    changes = acceleration, acceleration, growth_change, growth_change * (form != AREA_ASPECT)
    for n in range(len(boxes)):
        mean, covariance = means[n], covariances[n]
        new = np.isnan(mean[0])
        if new:
            mean[0], mean[1], mean[2], mean[3] = encode(boxes[n], form)
            mean[4:] = 0
            covariance[:] = 0
        unit = units(mean, form)
        for i in range(4):
            if new:
                covariance[i, i] = (initial_error * unit[i]) ** 2
                speed = initial_speed * changes[i] / acceleration
                covariance[i + 4, i + 4] = (speed * unit[i]) ** 2
            factor = agility[n, i] if len(agility) and agility[n, i] > 0 else 1
            transition[i + 4, i + 4] = damping * math.exp(-dt * calming * (factor - 1))
            # White-noise acceleration, whose sum over a second is the same at every frame rate.
            scale = unit[i] * factor
            density = (changes[i] * scale) ** 2
            noise[i, i] = density * dt**3 / 3 + (i >= 2) * (growth * scale) ** 2 * dt
            noise[i, i + 4] = noise[i + 4, i] = density * dt**2 / 2
            noise[i + 4, i + 4] = density * dt
            if i >= 2 and mean[i] + dt * mean[i + 4] < mean[i] / 2:
                mean[i + 4] = 0  # A box that is long unseen must not shrink to nothing.
        kalman.predict(mean, covariance, transition, noise)
        if camera_moved:
            kalman.transform(mean, covariance, camera_transition)
            mean[0] += camera[0, 2]
            mean[1] += camera[1, 2]
        decode(mean, form, boxes[n])


def initial_speed_param() -> Any:
    return Param(
        1.0,
        gt=0,
        le=1000,
        doc="The standard deviation of a new track's velocity, in box heights a second. Raise it "
        "to lock on to fast objects sooner.",
    )


def initial_error_param() -> Any:
    return Param(
        0.1,
        gt=0,
        le=1000,
        doc="The standard deviation of a track's first box, in box heights. Raise it to forget "
        "that box sooner.",
    )


class BoxPrediction(Node):
    """The prediction step and its parameters, for the nodes that run it."""

    acceleration: float = Param(
        0.2,
        gt=0,
        le=1000,
        doc="The process noise of the velocity: its change in a second, in box heights a second. "
        "Raise it to follow sharper turns.",
    )
    growth: float = Param(
        0.15,
        ge=0,
        le=1000,
        doc="The process noise of the size, in box heights over a second. Raise it to adapt "
        "sooner.",
    )
    growth_change: float = Param(
        0.0,
        ge=0,
        le=1000,
        doc="The process noise of the size's velocity. At 0, the size has no velocity.",
    )
    initial_speed: float = initial_speed_param()
    initial_error: float = initial_error_param()
    steady_seconds: float = Param(
        math.inf,
        gt=0,
        doc="The time in which the velocity decays. Raise it to coast further through occlusion.",
    )
    calming: float = Param(
        0.0,
        ge=0,
        le=1000,
        doc="The extra decay of the velocity in a second, for each unit by which `adapt` raised "
        "its factor on the process noise. Raise it to keep a jerky object where it was last "
        "seen.",
    )
    form: Form = Param(
        "width_height",
        doc="How the state holds the size. With area_aspect, the aspect has no velocity.",
    )

    def start(self) -> None:
        predict_boxes.load()

    def predicted(self, tracks: Tracks, dt: float, camera: CameraMotion | None = None) -> Tracks:
        boxes, form = tracks.boxes.copy(), FORMS.index(self.form)
        if "kalman_mean" in tracks:
            means, covariances = tracks["kalman_mean"].copy(), tracks["kalman_covariance"].copy()
            # A detector that predicts another filter's tracks must read the state in its form.
            if len(tracks) and "kalman_form" in tracks and tracks["kalman_form"][0] >= 0:
                form = int(tracks["kalman_form"][0])
        else:
            means, covariances = np.full((len(boxes), 8), np.nan), np.empty((len(boxes), 8, 8))
        predict_boxes(
            boxes,
            means,
            covariances,
            tracks.columns.get(AGILITY, _NO_AGILITY),
            form,
            (camera or _STILL).matrix,
            camera is not None,
            dt,
            self.acceleration,
            self.growth,
            self.growth_change,
            self.initial_speed,
            self.initial_error,
            math.exp(-dt / self.steady_seconds),
            self.calming,
        )
        return tracks.with_unchecked(
            boxes=boxes,
            seen=np.zeros(len(boxes), bool),
            detection=np.full(len(boxes), -1),
            kalman_mean=means,
            kalman_covariance=covariances,
            kalman_form=np.full(len(boxes), form),
        )
