"""The prediction of Girondel et al. 2004, Eq. 4 and 5."""

from typing import Annotated

import numpy as np

from visiongraph import Frame, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array, kernel

from ...declarations.qualities import PREDICTED, needs_correction
from ...maths import kalman
from ...maths.box_prediction import initial_error_param, initial_speed_param
from ...people.pursuit_state import ENTRIES, PERSON, SPEED, PursuedTracks

# 1 where two of the boxes' eight sides lie along the same axis.
_SAME_AXIS = np.tile(np.eye(2), (4, 4))


@kernel(
    "float64[:, ::1]", "float64[:, :, ::1]", "const float64[:, ::1]", "const float64[:, :, ::1]"
)
def predict_states(means: Array, covariances: Array, transition: Array, noises: Array) -> None:
    for n in range(len(means)):
        kalman.predict(means[n], covariances[n], transition, noises[n])


class PursuitPredict(Node):
    """Predict each person's box and face with a Kalman filter in which both share one velocity.

    A new track starts with zero velocity.
    """

    stateless = True

    acceleration: float = Param(
        0.3,
        gt=0,
        le=1000,
        doc="The process noise of the velocity: its change in a second, in box heights a second. "
        "Raise it to follow sharper turns.",
    )
    growth: float = Param(
        0.05,
        gt=0,
        le=1000,
        doc="The process noise of each side by itself, in box heights over a second. Raise it to "
        "adapt sooner.",
    )
    sway: float = Param(
        0.2,
        ge=0,
        le=1000,
        doc="The process noise that all sides share, in box heights over a second. Raise it to "
        "let one side pull the others.",
    )
    initial_speed: float = initial_speed_param()
    initial_error: float = initial_error_param()

    def start(self) -> None:
        predict_states.load()

    def process(
        self, tracks: Annotated[Tracks, needs_correction("track.pursuit_correct")], frame: Frame
    ) -> Annotated[PursuedTracks, PREDICTED]:
        means = tracks.column_like("pursuit_mean", np.empty((0, ENTRIES))).copy()
        like = np.empty((0, ENTRIES, ENTRIES))
        covariances = tracks.column_like("pursuit_covariance", like).copy()
        squared_heights = geometry.sizes(tracks.boxes)[:, 1, None, None].clip(1) ** 2
        new = np.isnan(means[:, 0])
        # Until a face is found, its entries are never measured, and affect no other.
        means[new] = np.pad(np.tile(tracks.boxes[new], 2), ((0, 0), (0, 2)))
        first = np.repeat([self.initial_error, self.initial_speed], [8, 2])
        covariances[new] = np.diag(first**2) * squared_heights[new]

        transition = np.eye(ENTRIES)
        transition[:8, SPEED] = frame.dt * _SAME_AXIS[:, :2]
        noise = np.diag(np.repeat([self.growth, self.acceleration], [8, 2]) ** 2)
        noise[:8, :8] += self.sway**2 * _SAME_AXIS
        predict_states(means, covariances, transition, frame.dt * noise * squared_heights)
        if "event" in tracks:
            # A track without a detection would otherwise repeat the last frame's event.
            tracks = tracks.with_columns(event="")
        return tracks.with_unchecked(
            boxes=means[:, PERSON].copy(),
            seen=np.zeros(len(tracks), bool),
            detection=np.full(len(tracks), -1),
            pursuit_mean=means,
            pursuit_covariance=covariances,
        )
