"""A track manager with a sleeping mode and rules of plausibility (Karlsson et al. 2008, III-D)."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

import numpy as np

from visiongraph import Columns, Frame, Mask, Matches, Param, Status, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK, Array

from .manager import ENDED, Counted, Managed, Manager, Objects, Step
from .overdue import is_overdue, overdue_rule, show_share_param
from .rules import Rule

_AGE = Columns("age", internal=True)
_MAX_HITS = 9
_MIN_FREQUENCY = 9 / 20


def awake(hits: Array, age: Array) -> Array:
    """Mark the tracks that have enough hits for their age in frames to be confirmed (Eq. 11).

    With f = hits / age, hits >= 3 f / (2 - 1 / f) is this in whole numbers.
    """
    return np.asarray((age * (2 * hits - age) >= 3 * hits) | (hits >= _MAX_HITS))


class Evidence(Manager):
    """Confirm a new track once it is detected often enough, and end it when it becomes implausible.

    A track needs three detections in a row, or up to nine if they come less often; below 9 in 20
    frames it is dropped. The rules on the `mask` and on the column `divergence` apply where those
    are given. A track has the extra columns of its latest detection, and a class by majority vote.
    """

    min_coverage: float = Param(
        0.1, ge=0, le=1, doc="A track ends if the mask covers less than this share of its box."
    )
    max_unseen_seconds: float = Param(
        1.0, ge=0, doc="A track ends after this long without a detection (the max age)."
    )
    max_divergence: float = Param(
        math.inf,
        ge=0,
        doc="A track ends if its colours differ from its colour model by more than this.",
    )
    max_aspect: float = Param(
        math.inf, gt=0, doc="A track ends if its aspect ratio, width over height, is above this."
    )
    size_deviations: float = Param(
        math.inf,
        gt=0,
        doc="A track ends if its size differs from the usual one by more than this many "
        "standard deviations.",
    )
    size_samples: int = Param(
        300, ge=2, doc="The usual size is learned from this many of the first tracked boxes."
    )
    trust_detections: bool = Param(
        False, doc="With true, no rule ends a track that has a detection in this frame."
    )
    keep_seconds: float = Param(
        0.0,
        ge=0,
        doc="For this long after its last detection, a track that breaks a rule is only lost, "
        "and can be found again.",
    )
    show_share: float | None = show_share_param()

    initial: ClassVar[dict[str, Any]] = {"age": 0}

    def memory_seconds(self) -> float:
        return max(self.keep_seconds, self.max_unseen_seconds)

    def start(self) -> None:
        super().start()
        self.after_cut()

    def after_cut(self) -> None:
        self._sizes: list[float] = []
        self._usual_size: tuple[float, float] | None = None

    def process(
        self,
        tracks: Annotated[Counted, _AGE],
        detections: Objects,
        matches: Matches,
        frame: Frame,
        mask: Mask | None = None,
    ) -> Annotated[Managed, _AGE]:
        return self.manage(tracks, detections, matches, frame, mask=mask)

    def count(self, tracks: Tracks, step: Step) -> dict[str, Array]:
        return super().count(tracks, step) | {"age": tracks["age"] + 1}

    def decide(self, tracks: Tracks, step: Step) -> Array:
        seen, hits, age = tracks.seen, tracks["hits"], tracks["age"]
        unseen_seconds, slack = tracks["unseen_seconds"], TIME_SLACK * step.frame.dt
        tentative, waited = tracks.status == Status.TENTATIVE, unseen_seconds + slack
        # A sleeping (tentative) track has its own rule for misses.
        expired = is_overdue(unseen_seconds - slack, tracks["seen_seconds"], self.show_share)
        expired = expired & ~tentative | (waited >= self.max_unseen_seconds)
        broken = self._implausible(tracks, step.mask, step.frame) & ~(seen & self.trust_detections)
        broken |= ~seen & (expired | (tracks.status == Status.LOST))
        asleep = tentative & (broken | ~awake(hits, age))
        ended = np.where(
            asleep, broken | (hits < _MIN_FREQUENCY * age), broken & (waited > self.keep_seconds)
        )
        status = np.where(asleep, Status.TENTATIVE, np.where(broken, Status.LOST, Status.CONFIRMED))
        self._learn_size(tracks.boxes[status == Status.CONFIRMED])
        return np.where(ended, ENDED, status)

    def rules(self, tracks: Tracks, step: Step) -> Iterator[Rule]:
        waited, slack = tracks["unseen_seconds"], TIME_SLACK * step.frame.dt
        new, was_lost = tracks.status == Status.TENTATIVE, tracks.status == Status.LOST
        record, unseen = "{hits} hit(s) in {age} frame(s)", "unseen for {unseen_seconds:.2f} s"
        yield Rule(Status.TENTATIVE, True, f"{record} are too few to confirm it")
        yield Rule(Status.CONFIRMED, new, f"{record} are enough")
        yield Rule(Status.CONFIRMED, tracks.seen, "it is detected again, and plausible")
        yield Rule(Status.CONFIRMED, True, f"{unseen}, within {self.setting('max_unseen_seconds')}")
        rare = new & (tracks["hits"] < _MIN_FREQUENCY * tracks["age"])
        yield Rule(
            ENDED, rare & ~awake(tracks["hits"], tracks["age"]), f"{record} are under 9 in 20"
        )
        stays = was_lost & ~tracks.seen
        yield Rule(ENDED, stays, f"{unseen}, longer than {self.setting('keep_seconds')}")
        yield Rule(Status.LOST, stays, f"{unseen}, and a lost track needs a detection to return")
        for status in (ENDED, Status.LOST):
            for name, broken in self._breaches(tracks, step.mask, step.frame):
                yield Rule(status, broken, f"it is implausible by {self.setting(name)}")
            expired = ~tracks.seen & (waited + slack >= self.max_unseen_seconds)
            yield Rule(
                status, expired, f"{unseen}, which reaches {self.setting('max_unseen_seconds')}"
            )
            yield overdue_rule(
                status, (waited - slack) * ~new, tracks["seen_seconds"], self.show_share
            )
            # The usual size may have changed by the time that anyone asks.
            yield Rule(status, True, f"it is implausible by {self.setting('size_deviations')}")

    def _breaches(
        self, tracks: Tracks, mask: Mask | None, frame: Frame
    ) -> Iterator[tuple[str, Array]]:
        """The parameters of the rules that need no memory, each with the tracks that break it."""
        width, height = geometry.sizes(tracks.boxes).T
        yield "max_aspect", frame.pixel_aspect * width / self.max_aspect > height
        if mask is not None:
            coverage = geometry.mask_coverage(mask, tracks.boxes)
            yield "min_coverage", coverage < self.min_coverage  # Eq. 12.
        if "divergence" in tracks:
            yield "max_divergence", tracks["divergence"] > self.max_divergence

    def _implausible(self, tracks: Tracks, mask: Mask | None, frame: Frame) -> Array:
        broken: Array = np.any([marks for _, marks in self._breaches(tracks, mask, frame)], axis=0)
        if self._usual_size is not None:
            mean, deviation = self._usual_size
            sizes = np.sqrt(geometry.areas(tracks.boxes))
            broken |= abs(sizes - mean) > self.size_deviations * deviation
        return broken

    def _learn_size(self, boxes: Array) -> None:
        if self._usual_size is None:
            self._sizes += np.sqrt(geometry.areas(boxes)).tolist()
            if len(self._sizes) >= self.size_samples:
                sizes = np.array(self._sizes[: self.size_samples])
                # Without a floor, boxes that were all alike would rule out every other size.
                self._usual_size = sizes.mean(), max(sizes.std(), 1.0)
