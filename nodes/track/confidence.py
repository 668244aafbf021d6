"""Gives `confidence` one meaning, whichever tracker placed the box."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Node, Param, Tracks

from ..declarations.qualities import RENEWED

_STATE = Columns("carried_confidence", internal=True)


class Confidence(Node):
    """Make each track's confidence the probability that its box is on a real object.

    A matched track has its detection's score, which the tracker has written. That decays
    exponentially for as long as the `detector` runs and misses the track. Put this node ahead of
    the manager.
    """

    half_life: float = Param(
        0.25,
        gt=0,
        doc="The seconds of misses in which the confidence halves. Raise it to coast longer.",
    )
    trust_tracker: bool = Param(
        False,
        doc="Use true for a tracker that reads a probability map, so that its own confidence "
        "can raise this one. Otherwise it can only lower it.",
    )

    def start(self) -> None:
        self._seconds_since_run = 0.0

    def process(
        self, tracks: Tracks, detector: Detections, frame: Frame
    ) -> Annotated[Tracks, _STATE, RENEWED]:
        self._seconds_since_run += frame.dt
        carried = tracks.column_like("carried_confidence", tracks.confidence)
        carried = np.where(np.isnan(carried) | (tracks.detection >= 0), tracks.confidence, carried)
        if detector.looked:
            carried[tracks.detection < 0] *= 0.5 ** (self._seconds_since_run / self.half_life)
            self._seconds_since_run = 0.0
        confidence = (np.maximum if self.trust_tracker else np.minimum)(carried, tracks.confidence)
        return tracks.with_unchecked(confidence=confidence, carried_confidence=carried)
