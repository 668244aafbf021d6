"""The prediction step as a node."""

from visiongraph import CameraMotion, Frame, Tracks

from ...maths.box_prediction import BoxPrediction
from ...maths.box_state import KalmanTracks


class KalmanPredict(BoxPrediction):
    """Move each track to where its speed, and the camera's motion, take it by this frame.

    A new track starts at rest.
    """

    stateless = True

    def process(
        self, tracks: Tracks, frame: Frame, camera: CameraMotion | None = None
    ) -> KalmanTracks:
        return self.predicted(tracks, frame.dt, camera)
