"""Backward tracking (Wu and Nevatia 2007, 6.5)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from visiongraph import Columns, Detections, Frame, Image, Matches, Node, Param, Status, Tracks
from visiongraph.toolkit import LookAhead, hold_back_param

from ..maths.box_correction import BoxCorrection
from ..maths.box_prediction import BoxPrediction
from ..maths.inheritance import inherited, vote
from ..maths.overlap import has_left
from ..maths.track_confidence import END_RATE, END_THRESHOLD, end_confidence, ways
from ..models.part_masks import read_silhouettes
from ..people.affinity import PartAffinity
from ..people.part_shift import PartShift

# Time runs the other way if the velocities change sign.
_REVERSED = np.repeat([1.0, -1.0], 4)


@dataclass
class _Held:
    frame: Frame
    tracks: Tracks
    detections: Detections
    image: Image
    responses: Detections | None
    is_before_a_cut: bool = False


class Backward(Node):
    """When a track is confirmed, follow it back in time with the forward tracker's own steps.

    It takes only detections that no other confirmed track took, and reaches back to the earliest
    of them. Give the four steps the parameters that they have in the loop.
    """

    seconds: float = Param(
        1.0, ge=0, le=600, doc="How far back a track is followed. It delays the results as much."
    )
    hold_back: int = hold_back_param(60)
    predict: dict[str, Any] = Param({}, doc="The parameters of `track.kalman_predict`.")
    affinity: dict[str, Any] = Param({}, doc="The parameters of `associate.affinity`.")
    correct: dict[str, Any] = Param({}, doc="The parameters of `track.kalman_correct`.")
    shift: dict[str, Any] = Param({}, doc="The parameters of `track.mean_shift`.")
    end_rate: float = Param(
        END_RATE,
        gt=0,
        doc="How fast misses add to the termination confidence, as in `manage.confidence`.",
    )
    end_threshold: float = Param(
        END_THRESHOLD, ge=0, le=1, doc="The termination confidence above which the search stops."
    )

    def check_params(self) -> None:
        try:
            self._predict = BoxPrediction(**self.predict)
            self._correct = BoxCorrection(**self.correct)
            self._affinity, self._shift = PartAffinity(**self.affinity), PartShift(**self.shift)
        except TypeError as error:
            raise ValueError(str(error).rstrip(".")) from None

    def start(self) -> None:
        self._predict.start()
        self._correct.start()
        self._shift.prepare(read_silhouettes(self._shift.masks))
        vote.load()
        self._waiting = LookAhead[_Held](self.hold_back)
        self._started = np.empty(0, np.int64)

    def after_cut(self) -> None:
        for _, held in self._waiting.held:
            held.is_before_a_cut = True

    def process(
        self,
        tracks: Annotated[Tracks, Columns("kalman_mean", "part_models")],
        detections: Detections,
        image: Image,
        frame: Frame,
        responses: Detections | None = None,
    ) -> Iterator[Tracks]:
        started = tracks.status != Status.TENTATIVE
        for track in tracks[started & ~np.isin(tracks.ids, self._started)]:
            self._extend(track, frame)
        self._started = tracks.ids[started]
        new = _Held(frame, tracks, detections, image, responses)
        return (held.tracks for _, held in self._waiting.due(frame, new, self.seconds))

    def flush(self) -> Iterator[Tracks]:
        return (held.tracks for _, held in self._waiting.rest())

    def _extend(self, track: Tracks, later: Frame) -> None:
        # A track that was confirmed at birth has no state until it is predicted.
        mean = track.column_like("kalman_mean", np.empty((0, 8))) * _REVERSED
        covariance = track.column_like("kalman_covariance", np.empty((0, 8, 8)))
        covariance = covariance * np.outer(_REVERSED, _REVERSED)
        track = track.with_columns(kalman_mean=mean, kalman_covariance=covariance)
        pending: list[tuple[_Held, Tracks]] = []
        affinities = np.zeros(1)
        for _, held in reversed(self._waiting.held):
            if held.is_before_a_cut:
                return
            track = self._step(self._predict.predicted(track, later.dt), held)
            pending.append((held, track))
            later = held.frame
            if track.seen[0]:
                for earlier, row in pending:
                    rest = earlier.tracks[earlier.tracks.ids != row.ids[0]]
                    earlier.tracks = Tracks.concatenate([rest, row])
                pending, affinities = [], np.zeros(1)
                continue
            affinities += np.nan_to_num(track["affinity"])
            termination = end_confidence(affinities, np.array(len(pending)), self.end_rate)
            if termination[0] > self.end_threshold or has_left(track.boxes, held.frame)[0]:
                return

    def _step(self, track: Tracks, held: _Held) -> Tracks:
        """Match one predicted track, or else follow it by mean shift (Fig. 17, steps 2 and 3)."""
        tracks, found = held.tracks, held.detections
        others = tracks[(tracks.status == Status.CONFIRMED) & (tracks.ids != track.ids[0])]
        costs = self._affinity.costs(track, found).matrix[0].copy()
        costs[others.detection[others.detection >= 0]] = np.inf
        # No cost is above 1, so this puts every lone part after the combined responses.
        costs += ~found["combined"] if "combined" in found else 0
        if np.isfinite(costs).any():
            track = self._correct.corrected(track, found, Matches([0], [costs.argmin()]))
        else:
            track = self._shift.shifted(
                track, np.ones(1, bool), others.boxes, held.image, held.responses
            )
        columns = inherited(track, found, track.detection, ["carried_by"])
        return track.with_columns(**columns, carried_by=ways(track, found, track.detection))
