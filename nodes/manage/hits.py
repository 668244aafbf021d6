"""A track manager that counts detections and the time without one."""

from typing import Annotated, Any

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Node, Param, Status, Tracks, geometry
from visiongraph.messages.arrays import Array

CountedTracks = Annotated[Tracks, Columns("hits", "seen_seconds", "unseen_seconds")]

# Of a frame's period, so that rounded timestamps do not decide what happens at a limit.
_SLACK = 0.1


class Hits(Node):
    """Start a track at each unmatched detection, confirm it by its hits, and end it when unseen.

    A tentative track ends at its first miss, and any unseen one when it is half out of the frame.
    """

    confirm_hits: int = Param(
        3, ge=1, doc="Detections in a row that confirm a track. Higher drops more clutter."
    )
    confirm_seconds: float = Param(
        0.25, ge=0, doc="Time that those detections must also cover. Higher drops more clutter."
    )
    show_seconds: float = Param(
        0.5, ge=0, doc="How long an unseen track is still reported. Higher bridges longer gaps."
    )
    show_share: float = Param(
        0.15,
        ge=0,
        doc="The same limit, as a share of the time it was seen. Higher trusts young tracks more.",
    )
    keep_seconds: float = Param(
        2.0, ge=0, doc="How long an unseen track is remembered. Higher survives longer hiding."
    )

    def start(self) -> None:
        self._born = 0

    def process(
        self, tracks: CountedTracks, detections: Detections, matches: Matches, frame: Frame
    ) -> CountedTracks:
        old = [self._survivors(tracks, matches, frame)] if len(tracks) else []
        return Tracks.concatenate([*old, self._births(detections, matches, frame)])

    def _proven(self, hits: Any, seen_seconds: Any, frame: Frame) -> Any:
        long_enough = seen_seconds + _SLACK * frame.dt >= self.confirm_seconds
        return (hits >= self.confirm_hits) & long_enough

    def _survivors(self, tracks: Tracks, matches: Matches, frame: Frame) -> Tracks:
        detection = np.full(len(tracks), -1)
        detection[matches.tracks] = matches.detections
        seen = detection >= 0
        hits, seen_seconds = tracks["hits"] + seen, tracks["seen_seconds"] + seen * frame.dt
        unseen_seconds = np.where(seen, 0.0, tracks["unseen_seconds"] + frame.dt)
        waited = unseen_seconds - _SLACK * frame.dt

        confirmed = (tracks.status != Status.TENTATIVE) | self._proven(hits, seen_seconds, frame)
        shown = waited <= np.minimum(self.show_seconds, self.show_share * seen_seconds)
        remembered = confirmed & (waited <= self.keep_seconds)
        if frame.size:
            inside = geometry.areas(geometry.clip(tracks.boxes, frame.size))
            remembered &= inside > geometry.areas(tracks.boxes) / 2
        status = np.where(
            confirmed, np.where(shown, Status.CONFIRMED, Status.LOST), Status.TENTATIVE
        )
        alive: Array = seen | remembered
        return tracks.with_columns(
            status=status,
            seen=seen,
            detection=detection,
            hits=hits,
            seen_seconds=seen_seconds,
            unseen_seconds=unseen_seconds,
        )[alive]

    def _births(self, detections: Detections, matches: Matches, frame: Frame) -> Tracks:
        free = np.ones(len(detections), bool)
        free[matches.detections] = False
        new = detections[free]
        keys = self._born + 1 + np.arange(len(new))
        self._born += len(new)
        return Tracks(new.boxes, keys).with_columns(
            **new.extras
            | {
                "ids": keys,
                "confidence": new.scores,
                "classes": new.classes,
                "status": Status.CONFIRMED
                if self._proven(1, frame.dt, frame)
                else Status.TENTATIVE,
                "detection": np.flatnonzero(free),
                "hits": 1,
                "seen_seconds": frame.dt,
                "unseen_seconds": 0.0,
            }
        )
