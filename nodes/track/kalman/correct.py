"""The correction step as a node."""

from typing import Annotated

from visiongraph import Columns, Detections, Matches, Tracks

from ...declarations.qualities import CORRECTED, NEEDS_UNSHARED
from ...maths.box_correction import BoxCorrection
from ...maths.box_state import AGILITY, KalmanTracks


class KalmanCorrect(BoxCorrection):
    """Update each matched track's Kalman filter with its detection, and take over its score."""

    stateless = True

    def process(
        self,
        tracks: KalmanTracks,
        detections: Detections,
        matches: Annotated[Matches, NEEDS_UNSHARED],
    ) -> Annotated[Tracks, Columns(AGILITY, internal=True), CORRECTED]:
        return self.corrected(tracks, detections, matches)
