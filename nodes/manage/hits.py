"""A track manager that counts detections and the time without one."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Node, Param, Status, Tracks, geometry


class Hits(Node):
    """Start a track at each unmatched detection, confirm it by its hits, and end it when unseen.

    A tentative track ends at its first miss, and any unseen one when its box has left the frame.
    """

    confirm_hits: int = Param(
        3, ge=1, doc="Detections in a row that confirm a track. Higher drops more clutter."
    )
    show_seconds: float = Param(
        0.3, ge=0, doc="How long an unseen track is still reported. Higher bridges longer gaps."
    )
    keep_seconds: float = Param(
        1.0, ge=0, doc="How long an unseen track is remembered. Higher survives longer hiding."
    )

    def start(self) -> None:
        self._born = 0

    def process(
        self, tracks: Tracks, detections: Detections, matches: Matches, frame: Frame
    ) -> Annotated[Tracks, Columns("hits", "unseen_seconds")]:
        born = self._births(detections, matches)
        return (
            Tracks.concatenate([self._survivors(tracks, matches, frame), born])
            if len(tracks)
            else born
        )

    def _survivors(self, tracks: Tracks, matches: Matches, frame: Frame) -> Tracks:
        detection = np.full(len(tracks), -1)
        detection[matches.tracks] = matches.detections
        seen = detection >= 0
        hits = tracks["hits"] + seen
        unseen = np.where(seen, 0.0, tracks["unseen_seconds"] + frame.dt)
        confirmed = (tracks.status != Status.TENTATIVE) | (hits >= self.confirm_hits)
        # A little slack, so that rounded timestamps do not decide what happens at a limit.
        waited = unseen - 0.1 * frame.dt
        shown = np.where(waited <= self.show_seconds, Status.CONFIRMED, Status.LOST)
        alive = confirmed & (waited <= self.keep_seconds)
        if frame.size:
            alive &= geometry.areas(geometry.clip(tracks.boxes, frame.size)) > 0.5 * geometry.areas(
                tracks.boxes
            )
        return tracks.with_columns(
            status=np.where(confirmed, shown, Status.TENTATIVE),
            seen=seen,
            detection=detection,
            hits=hits,
            unseen_seconds=unseen,
        )[seen | alive]

    def _births(self, detections: Detections, matches: Matches) -> Tracks:
        free = np.ones(len(detections), bool)
        free[matches.detections] = False
        new = detections[free]
        keys = self._born + 1 + np.arange(len(new))
        self._born += len(new)
        return Tracks(
            new.boxes,
            keys,
            confidence=new.scores,
            classes=new.classes,
            status=Status.CONFIRMED if self.confirm_hits == 1 else Status.TENTATIVE,
            detection=np.flatnonzero(free),
            **new.extras | {"hits": 1, "unseen_seconds": 0.0},
        )
