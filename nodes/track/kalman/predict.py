"""The prediction step as a node."""

from typing import Annotated

from visiongraph import CameraMotion, Frame, Tracks

from ...figure.qualities import PREDICTED, needs_correction
from ...maths.box_prediction import BoxPrediction
from ...maths.box_state import KalmanTracks


class KalmanPredict(BoxPrediction):
    """Move each track to where its speed, and the camera's motion, take it by this frame.

    A new track starts at rest.
    """

    stateless = True

    def process(
        self,
        tracks: Annotated[Tracks, needs_correction("track.kalman_correct")],
        frame: Frame,
        camera: CameraMotion | None = None,
    ) -> Annotated[KalmanTracks, PREDICTED]:
        return self.predicted(tracks, frame.dt, camera)
