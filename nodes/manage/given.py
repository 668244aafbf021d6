"""A track manager for the objects that the user points out."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Node, Tracks

from ..declarations.qualities import MANAGED
from .view import View

_GIVEN = Columns("given", internal=True)


class Given(Node):
    """Keep one track for each of the boxes of `detect.given`, from its first frame on.

    A track ends only when it has left the picture. A track that has drifted from its detection is
    re-initialised there, under the same id.
    """

    def start(self) -> None:
        self._view = View()

    def process(
        self,
        tracks: Tracks,
        detections: Annotated[Detections, _GIVEN],
        matches: Matches,
        frame: Frame,
    ) -> Annotated[Tracks, _GIVEN, MANAGED]:
        self._view.update(frame, detections)
        numbers = detections.column_like("given", detections.classes)
        taken = matches.by_track(len(tracks), len(detections))
        is_matched = np.append(numbers, 0)[taken] == tracks.ids
        tracks = tracks.with_unchecked(
            seen=tracks.seen | is_matched,
            detection=np.where(is_matched, taken, -1),
            given=tracks.ids,
        )
        is_gone = np.isin(tracks.ids, numbers) | self._view.outside(tracks.boxes, 0.1)
        kept = tracks[np.flatnonzero(is_matched | ~is_gone)]
        rows = np.flatnonzero(~np.isin(numbers, kept.ids))
        if not len(rows):
            return kept
        fresh = Tracks(
            detections.boxes[rows],
            numbers[rows],
            confidence=detections.scores[rows],
            detection=rows,
            given=numbers[rows],
        )
        return Tracks.concatenate([kept, fresh])
