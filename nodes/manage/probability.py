"""Appearance and disappearance (Verma et al. 2003, 4.2; Bhandarkar and Luo 2009, section 8)."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np

from visiongraph import Columns, Detections, Frame, Matches, Param, Status, Tracks
from visiongraph.toolkit import TIME_SLACK, Array

from ..declarations.qualities import NEEDS_RENEWED
from ..maths.overlap import suppressed_by_containment
from .manager import ENDED, Counted, Managed, Manager, Objects, Step
from .overdue import is_overdue, show_share_param
from .rules import Rule

_STATE = Columns(
    "evidence", "undetected_seconds", "spread_seconds", "overlap_seconds", internal=True
)
_NEEDS_RENEWED = NEEDS_RENEWED.when(max_undetected_seconds=math.inf, show_share=None)


def _has_expired(tracks: Tracks, slack: float, timer: str, limit: Array | float) -> Array:
    return np.asarray((tracks[timer] > 0) & (tracks[timer] + slack >= limit))


class Probability(Manager):
    """Start a track at each new detection, and keep it while its tracker's confidence holds up.

    A track is seen if that confidence is high enough, with or without a detection, so the detector
    need not search every frame. An occluded track is remembered, but not shown. Of two seen tracks
    on one object, the older goes on. The rule on the column `spread` applies where there is one.
    With a `show_share`, a track that is only predicted is judged by its confidence too.
    """

    max_overlap = 0.3
    min_probability: float = Param(
        0.05, ge=0, le=1, doc="A track counts as seen while its confidence is at least this."
    )
    return_probability: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="The confidence that a hidden track needs to count as seen again. Raise it if "
        "tracks come back on strangers.",
    )
    confirm_probability: float = Param(
        0.0, ge=0, le=1, doc="The mean confidence that a track needs before it is confirmed."
    )
    confirm_seconds: float = Param(
        0.2, ge=0, doc="How long a track must be seen before it is confirmed."
    )
    confirm_hits: int = Param(
        1, ge=1, doc="How many detections (hits) a track needs before it is confirmed."
    )
    keep_seconds: float = Param(
        0.2,
        ge=0,
        doc="How long a hidden track is remembered. Raise it to keep ids through more occlusion.",
    )
    max_undetected_seconds: float = Param(
        math.inf,
        ge=0,
        doc="A track is hidden after this long without a detection. The limit is never more "
        "than a quarter of a second for each detection that it has had.",
    )
    max_spread: float = Param(
        1.0, gt=0, doc="A track has diverged while the `spread` of its samples is above this."
    )
    spread_seconds: float = Param(
        0.4, ge=0, doc="How long a diverged track is given to recover before it ends."
    )
    max_shared: float = Param(
        0.6, gt=0, le=1, doc="Two tracks are duplicates if they share this much of the smaller box."
    )
    overlap_seconds: float = Param(
        0.0,
        ge=0,
        doc="How long two tracks may overlap by `max_shared`. Raise it to let objects cross.",
    )
    show_share: float | None = show_share_param()

    initial: ClassVar[dict[str, Any]] = dict.fromkeys(_STATE.names, 0.0)

    def memory_seconds(self) -> float:
        return max(self.keep_seconds, 1)

    def start(self) -> None:
        super().start()
        self._tracker_sees = False

    def process(
        self,
        tracks: Annotated[Counted, _STATE, _NEEDS_RENEWED],
        detections: Objects,
        matches: Matches,
        frame: Frame,
    ) -> Annotated[Managed, _STATE]:
        return self.manage(tracks, detections, matches, frame)

    def count(self, tracks: Tracks, step: Step) -> dict[str, Array]:
        detected, dt = step.taken >= 0, step.frame.dt

        def timer(name: str, running: Array) -> Array:
            return np.where(running, tracks[name] + dt, 0)

        hits, undetected = tracks["hits"] + detected, timer("undetected_seconds", ~detected)
        new, lost = tracks.status == Status.TENTATIVE, tracks.status == Status.LOST
        seen = tracks.seen | (self.show_share is not None) & ~new & ~lost
        seen &= tracks.confidence >= np.maximum(
            self.min_probability, lost * self.return_probability
        )
        waited = undetected - TIME_SLACK * dt
        if step.detections.looked:
            seen &= ~is_overdue(waited, hits * dt, self.show_share)
        if self.max_undetected_seconds < math.inf:
            seen &= waited <= np.minimum(self.max_undetected_seconds, hits / 4)
        seconds, duplicate = tracks["seen_seconds"] + dt * seen, np.zeros(len(tracks), bool)
        ranks = seconds - 1e6 * (2 * new + lost)
        duplicate[seen] = suppressed_by_containment(
            tracks.boxes[seen], ranks[seen], self.max_shared
        )
        diverged = tracks.column_like("spread", seconds) > self.max_spread
        # A plain mean at first, then an exponential moving average over twice the time to confirm.
        rate = dt / np.clip(seconds, dt, max(2 * self.confirm_seconds, dt))
        return {
            "seen": seen & tracks.seen,
            "hits": hits,
            "evidence": tracks["evidence"] + rate * (tracks.confidence * seen - tracks["evidence"]),
            "seen_seconds": seconds,
            "unseen_seconds": timer("unseen_seconds", ~seen),
            "undetected_seconds": undetected,
            "spread_seconds": timer("spread_seconds", diverged),
            "overlap_seconds": timer("overlap_seconds", duplicate),
        }

    def decide(self, tracks: Tracks, step: Step) -> Array:
        slack, new = TIME_SLACK * step.frame.dt, tracks.status == Status.TENTATIVE
        expired = partial(_has_expired, tracks, slack)
        seen = tracks["unseen_seconds"] == 0
        proven = seen & (tracks["seen_seconds"] + slack >= self.confirm_seconds)
        proven &= tracks["evidence"] >= self.confirm_probability
        proven &= tracks["hits"] >= self.confirm_hits
        keep = np.where(new, min(self.confirm_seconds, self.keep_seconds), self.keep_seconds)
        ended = expired("unseen_seconds", keep) | expired("spread_seconds", self.spread_seconds)
        ended |= expired("overlap_seconds", self.overlap_seconds)
        shown = np.where(seen, Status.CONFIRMED, Status.LOST)
        return np.where(ended, ENDED, np.where(new & ~proven, Status.TENTATIVE, shown))

    def rules(self, tracks: Tracks, step: Step) -> Iterator[Rule]:
        slack, setting = TIME_SLACK * step.frame.dt, self.setting
        new, lost = tracks.status == Status.TENTATIVE, tracks.status == Status.LOST
        record = "{hits} hit(s) and {seen_seconds:.2f} s at a mean confidence of {evidence:.2f}"
        needed = setting("confirm_hits", "confirm_seconds", "confirm_probability")
        confidence = "its confidence of {confidence:.2f}"
        yield Rule(Status.TENTATIVE, True, f"{record}, and it needs {needed}")
        yield Rule(Status.CONFIRMED, new, f"{record} reach {needed}")
        back = (
            "return_probability"
            if self.return_probability > self.min_probability
            else "min_probability"
        )
        yield Rule(Status.CONFIRMED, lost, f"{confidence} reaches {setting(back)}")
        yield Rule(Status.CONFIRMED, True, f"{confidence} reaches {setting('min_probability')}")
        for timer, words in (
            ("spread_seconds", f"its samples have spread beyond {setting('max_spread')}"),
            ("overlap_seconds", f"it has duplicated an older track by {setting('max_shared')}"),
        ):
            expired = _has_expired(tracks, slack, timer, getattr(self, timer))
            yield Rule(ENDED, expired, f"{words}, for {setting(timer)}")
        unseen = "unseen for {unseen_seconds:.2f} s"
        short = new & (self.confirm_seconds < self.keep_seconds)
        yield Rule(
            ENDED, short, f"tentative, and {unseen}, which reaches {setting('confirm_seconds')}"
        )
        yield Rule(ENDED, True, f"{unseen}, which reaches {setting('keep_seconds')}")
        for name, applies in (("min_probability", True), ("return_probability", lost)):
            weak = applies & (tracks.confidence < getattr(self, name))
            yield Rule(Status.LOST, weak, f"{confidence} is below {setting(name)}")
        waited, hits = tracks["undetected_seconds"] - slack, tracks["hits"]
        undetected = "undetected for {undetected_seconds:.2f} s after {hits} hit(s)"
        if self.show_share is not None:
            overdue = is_overdue(waited, hits * step.frame.dt, self.show_share)
            yield Rule(Status.LOST, overdue, f"{undetected} ({setting('show_share')})")
        if self.max_undetected_seconds < math.inf:
            overdue = waited > np.minimum(self.max_undetected_seconds, hits / 4)
            yield Rule(Status.LOST, overdue, f"{undetected} ({setting('max_undetected_seconds')})")
        yield Rule(Status.LOST, True, f"the tracker marks it as {unseen}")

    def _is_skipped(self, tracks: Tracks, detections: Detections) -> bool:
        # A tracker that reads the picture itself measures every frame, with or without a detector.
        self._tracker_sees |= bool(not detections.looked and tracks.seen.any())
        return bool(len(tracks)) and not (detections.looked or self._tracker_sees)

    def _inherited(self, tracks: Tracks, step: Step) -> dict[str, Array]:
        changed = super()._inherited(tracks, step)
        if "samples" in tracks and "pose" in tracks and "pose" in changed:
            # Condensation's pose is better than that of one detection.
            changed["pose"] = np.where(np.isnan(tracks["pose"]), changed["pose"], tracks["pose"])
        return changed

    def _have_left(self, tracks: Tracks, step: Step) -> Array:
        # A tracker may cling to the border and drift on outside, so even a seen track ends there.
        gone = (tracks["unseen_seconds"] > 0) | self._view.outside(tracks.boxes, 0.2)
        return np.asarray(super()._have_left(tracks, step) & gone)
