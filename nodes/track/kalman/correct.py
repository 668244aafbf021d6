"""The correction step as a node."""

from typing import Annotated

from visiongraph import Columns, Detections, Matches, Tracks

from ...figure.qualities import CORRECTED, NEEDS_UNSHARED
from ...maths.box_correction import BoxCorrection
from ...maths.box_state import AGILITY, KalmanTracks

_OWN = Columns(AGILITY, internal=True)


class KalmanCorrect(BoxCorrection):
    """Pull each matched track towards its detection, and give it that detection's score."""

    stateless = True

    def process(
        self,
        tracks: KalmanTracks,
        detections: Detections,
        matches: Annotated[Matches, NEEDS_UNSHARED],
    ) -> Annotated[Tracks, _OWN, CORRECTED]:
        return self.corrected(tracks, detections, matches)
