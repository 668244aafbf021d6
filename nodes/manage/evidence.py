"""A track manager with a sleeping mode and rules of plausibility (Karlsson et al. 2008, III-D)."""

import math
from typing import Annotated

import numpy as np

from visiongraph import (
    Columns,
    Detections,
    Frame,
    Mask,
    Matches,
    Node,
    Param,
    Status,
    Tracks,
    geometry,
)
from visiongraph.toolkit import TIME_SLACK, Array

from ..figure.qualities import MANAGED, NEEDS_OBJECTS, NEEDS_UNTILED
from ..maths.inheritance import VOTE_COLUMNS, inherited, vote
from .births import Births, max_overlap_param, min_score_param
from .looks import LOOK_COLUMNS, Looks, checked, is_overdue, show_share_param

_OWN = Columns("hits", "age", "seen_seconds", "unseen_seconds", internal=True)
_MOST_HITS = 9
_LEAST_FREQUENCY = 9 / 20


def awake(hits: Array, age: Array) -> Array:
    """Eq. 11: whether so many detections in so many frames are enough.

    With f = hits / age, hits >= 3 f / (2 - 1 / f) is this in whole numbers.
    """
    return np.asarray((age * (2 * hits - age) >= 3 * hits) | (hits >= _MOST_HITS))


class Evidence(Node):
    """Confirm a new track once it is detected often enough, and end it when it becomes implausible.

    It needs three detections in a row, or up to nine if they come less often; below 9 in 20 frames
    it is dropped. Without a `mask`, or a column `divergence`, the rule on that is skipped. A track
    has the extra columns of its latest detection, and the class that most of them had.
    """

    min_score: float = min_score_param()
    max_overlap: float = max_overlap_param()
    min_coverage: float = Param(
        0.1,
        ge=0,
        le=1,
        doc="A track ends if the mask covers less than this share of its box.",
    )
    max_unseen_seconds: float = Param(
        1.0,
        ge=0,
        doc="A track ends after this long without a detection. Raise it to bridge longer gaps.",
    )
    max_divergence: float = Param(
        math.inf,
        ge=0,
        doc="A track ends if its colours differ from its colour model by more than this.",
    )
    max_aspect: float = Param(
        math.inf, gt=0, doc="A track ends if the ratio of its width to its height is above this."
    )
    size_deviations: float = Param(
        math.inf,
        gt=0,
        doc="A track ends if its size differs from the usual one by more than this many "
        "standard deviations.",
    )
    size_samples: int = Param(
        300,
        ge=2,
        doc="The usual size is learned from the first tracked boxes, and this is their number.",
    )
    trust_detections: bool = Param(
        False,
        doc="With true, these rules do not apply to a track that has a detection in this frame.",
    )
    keep_seconds: float = Param(
        0.0,
        ge=0,
        doc="For this long after its last detection, a track that breaks a rule is only lost, "
        "and can be found again.",
    )

    show_share: float | None = show_share_param()

    def start(self) -> None:
        vote.load()
        self._births = Births(
            self.min_score, self.max_overlap, hits=0, age=0, seen_seconds=0.0, unseen_seconds=0.0
        )
        self._looks = Looks(max(self.keep_seconds, self.max_unseen_seconds))
        self.after_cut()

    def after_cut(self) -> None:
        self._sizes: list[float] = []
        self._usual_size: tuple[float, float] | None = None

    def process(
        self,
        tracks: Annotated[Tracks, _OWN],
        detections: Annotated[Detections, NEEDS_OBJECTS, NEEDS_UNTILED],
        matches: Matches,
        frame: Frame,
        mask: Mask | None = None,
    ) -> Annotated[Tracks, _OWN, VOTE_COLUMNS, LOOK_COLUMNS, MANAGED]:
        if not detections.looked:
            return self._looks.skip(tracks, frame)
        frame = self._looks.look(frame, detections)
        taken = matches.by_track(len(tracks), len(detections))
        tracks, taken = self._births.add(tracks, detections, taken)
        if not len(tracks):
            return tracks
        seen = taken >= 0
        hits, age = tracks["hits"] + seen, tracks["age"] + 1
        unseen_seconds = np.where(seen, 0, tracks["unseen_seconds"] + frame.dt)
        waited = unseen_seconds + TIME_SLACK * frame.dt
        seen_seconds = tracks["seen_seconds"] + seen * frame.dt
        # A sleeping track has its own rule for misses.
        overdue = is_overdue(unseen_seconds - TIME_SLACK * frame.dt, seen_seconds, self.show_share)
        overdue &= tracks.status != Status.TENTATIVE

        broken = (
            self._implausible(tracks, mask, frame)
            | (overdue | (waited >= self.max_unseen_seconds)) & ~seen
        )
        broken = broken & ~(seen & self.trust_detections) | (tracks.status == Status.LOST) & ~seen
        asleep = (tracks.status == Status.TENTATIVE) & (broken | ~awake(hits, age))
        dropped = np.where(
            asleep,
            broken | (hits < _LEAST_FREQUENCY * age),
            broken & (waited > self.keep_seconds),
        )
        # One that has left is not kept, or the next to come in there would get its id.
        dropped |= ~seen & self._looks.have_left(tracks.boxes)
        status = np.where(asleep, Status.TENTATIVE, np.where(broken, Status.LOST, Status.CONFIRMED))
        self._learn_size(tracks.boxes[status == Status.CONFIRMED])
        tracks = tracks.with_unchecked(
            **inherited(tracks, detections, taken, _OWN.names),
            **checked(tracks),
            hits=hits,
            age=age,
            seen_seconds=seen_seconds,
            unseen_seconds=unseen_seconds,
            status=status,
            seen=seen,
            detection=taken,
        )
        return tracks[np.flatnonzero(~dropped)]

    def _implausible(self, tracks: Tracks, mask: Mask | None, frame: Frame) -> Array:
        width, height = geometry.sizes(tracks.boxes).T
        broken: Array = frame.pixel_aspect * width / self.max_aspect > height
        if mask is not None:
            broken |= geometry.mask_coverage(mask, tracks.boxes) < self.min_coverage  # Eq. 12.
        if "divergence" in tracks:
            broken |= tracks["divergence"] > self.max_divergence
        if self._usual_size is not None:
            mean, deviation = self._usual_size
            broken |= abs(np.sqrt(width * height) - mean) > self.size_deviations * deviation
        return broken

    def _learn_size(self, boxes: Array) -> None:
        if self._usual_size is None:
            self._sizes += np.sqrt(geometry.areas(boxes)).tolist()
            if len(self._sizes) >= self.size_samples:
                sizes = np.array(self._sizes[: self.size_samples])
                # Without a floor, boxes that were all alike would rule out every other size.
                self._usual_size = sizes.mean(), max(sizes.std(), 1.0)
