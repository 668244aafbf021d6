"""The prediction step of the bank of filters."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Node, Tracks

from ...declarations.qualities import BETWEEN_STEPS
from ...maths.adaptive.bank import BANK, BANK_COLUMN, SHAPE, predict_banks
from ...maths.adaptive.scene import SCENE, SceneEstimates
from ...maths.scores import relative
from ...maths.view_steps import STILL, step_of

_NO_BANKS, _STILL = np.empty((0, *SHAPE)), np.array(STILL)


class AdaptivePredict(Node):
    """Predict each track with a bank of Kalman filters, and learn from all tracks which to trust.

    The filters range from little process noise to much. Their errors, for each track and for the
    whole scene, tell how things move in this footage and how large the measurement noise is.
    `associate.learned` and `track.adaptive_correct` go by them. Put it after another motion
    model's prediction, whose box stays as it is and joins the bank.
    """

    def start(self) -> None:
        predict_banks.load()
        self._scene = SceneEstimates()
        self._waited = self._period = 0.0

    def after_cut(self) -> None:
        self.start()

    def process(
        self, tracks: Tracks, detections: Detections, frame: Frame
    ) -> Annotated[Tracks, BANK_COLUMN, Columns(SCENE, internal=True), BETWEEN_STEPS]:
        self._waited += frame.dt
        if detections.looked or not self._period:
            self._period, self._waited = self._waited, 0.0
        if not (len(tracks) or detections.looked) and BANK in tracks:
            return tracks
        banks, step = tracks.column_like(BANK, _NO_BANKS).copy(), step_of(tracks)
        self._scene.update(banks, frame.dt, self._period)
        step = _STILL if step is None else step
        predict_banks(banks, tracks.boxes, relative(tracks), step, self._scene.bank, frame.dt)
        motion = np.full((len(banks), 2), self._scene.motion)
        return tracks.with_unchecked(**{BANK: banks, SCENE: motion})
