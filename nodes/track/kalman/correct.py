"""The correction step as a node."""

from visiongraph import Detections, Matches, Tracks

from ...maths.box_correction import BoxCorrection
from ...maths.box_state import KalmanTracks


class KalmanCorrect(BoxCorrection):
    """Pull each matched track towards its detection, and give it that detection's score."""

    stateless = True

    def process(self, tracks: KalmanTracks, detections: Detections, matches: Matches) -> Tracks:
        return self.corrected(tracks, detections, matches)
