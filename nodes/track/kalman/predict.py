"""The prediction step as a node."""

from typing import Annotated

from visiongraph import CameraMotion, Frame, Tracks

from ...declarations.qualities import PREDICTED, needs_correction
from ...maths.box_prediction import BoxPrediction
from ...maths.box_state import KalmanTracks


class KalmanPredict(BoxPrediction):
    """Predict each track's box with a constant-velocity Kalman filter.

    With `camera`, it applies camera motion compensation. A new track starts with zero velocity.
    """

    stateless = True

    def process(
        self,
        tracks: Annotated[Tracks, needs_correction("track.kalman_correct")],
        frame: Frame,
        camera: CameraMotion | None = None,
    ) -> Annotated[KalmanTracks, PREDICTED]:
        if not len(tracks) and "kalman_mean" in tracks:
            return tracks
        return self.predicted(tracks, frame.dt, camera)
