"""A track manager by confidences of start and end (Wu and Nevatia 2007, 6.2 and 6.4)."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

import numpy as np

from visiongraph import Columns, Costs, Detections, Frame, Matches, Param, Status, Tracks
from visiongraph.toolkit import TIME_SLACK, Array

from ..maths.track_confidence import (
    END_RATE,
    END_THRESHOLD,
    are_combined,
    end_confidence,
    start_confidence,
    ways,
)
from .manager import ENDED, Counted, Managed, Manager, Objects, Step
from .overdue import is_overdue, overdue_rule, show_share_param
from .rules import Rule

_RUNS = Columns("hit_affinity", "misses", "miss_affinity", internal=True)
"""With `hits`: the length of the current run of hits or misses, and the sum of its affinities."""


class Confidence(Manager):
    """Confirm and end tracks by initiation and termination confidences, built from affinities.

    A match's affinity is 1 less its cost, or 1 without `costs`. An unmatched track's is its column
    `affinity`, or 0. `carried_by` says what placed each track in this frame: a "combined" response
    or any whole detection, a lone "part", "mean shift", or the "prediction".
    """

    start_rate: float = Param(
        1.2, gt=0, doc="How fast hits add to the initiation confidence. Raise it to confirm sooner."
    )
    start_threshold: float = Param(
        0.83, ge=0, lt=1, doc="The initiation confidence above which a track is confirmed."
    )
    end_rate: float = Param(
        END_RATE,
        gt=0,
        doc="How fast misses add to the termination confidence. Raise it to end tracks sooner.",
    )
    end_threshold: float = Param(
        END_THRESHOLD, ge=0, le=1, doc="The termination confidence above which a track ends."
    )
    max_unseen_seconds: float = Param(
        2.0,
        ge=0,
        doc="A track ends after this long without a detection (max age), whatever its confidence.",
    )
    keep_seconds: float = Param(
        0.0,
        ge=0,
        doc="For this long after its last detection, a track that would end is only lost, and "
        "can be found again.",
    )
    min_part_score: float = Param(
        math.inf,
        doc="The least score of a lone body part that starts a track and helps to confirm it. "
        "Raise it to rely more on the combined responses.",
    )
    show_share: float | None = show_share_param()

    initial: ClassVar[dict[str, Any]] = dict.fromkeys(_RUNS.names, 0.0)

    def memory_seconds(self) -> float:
        return max(self.keep_seconds, self.max_unseen_seconds)

    def process(
        self,
        tracks: Annotated[Counted, _RUNS],
        detections: Objects,
        matches: Matches,
        frame: Frame,
        costs: Costs | None = None,
    ) -> Annotated[Managed, _RUNS, Columns("carried_by")]:
        tracks = self.manage(tracks, detections, matches, frame, costs)
        if detections.looked:
            return tracks
        carried = tracks.with_unchecked(carried_by=ways(tracks, detections, tracks.detection))
        return carried.with_reasons(tracks.reasons)

    def count(self, tracks: Tracks, step: Step) -> dict[str, Array]:
        matches, seen = step.matches, step.taken >= 0
        affinity = np.nan_to_num(tracks.column_like("affinity", np.empty(0)))
        costs = 0 if step.costs is None else step.costs[matches.tracks, matches.detections]
        affinity[matches.tracks] = np.clip(1 - costs, 0, 1)
        carried_by = ways(tracks, step.detections, step.taken)
        # By Fig. 17, a lone part keeps a track alive, but does not help to confirm it.
        sure_part = np.append(self._sure_parts(step.detections), False)[step.taken]
        hit = (carried_by == "combined") | sure_part
        hits = seen * (tracks["hits"] + hit)
        return super().count(tracks, step) | {
            "hits": hits,
            "hit_affinity": seen * (tracks["hit_affinity"] + hit * (hits > 1) * affinity),
            "misses": ~seen * (tracks["misses"] + 1),
            "miss_affinity": ~seen * (tracks["miss_affinity"] + affinity),
            "carried_by": carried_by,
        }

    def decide(self, tracks: Tracks, step: Step) -> Array:
        unseen_seconds, slack = tracks["unseen_seconds"], TIME_SLACK * step.frame.dt
        start = start_confidence(tracks["hit_affinity"], tracks["hits"], self.start_rate)
        end = end_confidence(tracks["miss_affinity"], tracks["misses"], self.end_rate)
        tentative = (tracks.status == Status.TENTATIVE) & (start <= self.start_threshold)
        lost = (end > self.end_threshold) | (unseen_seconds + slack >= self.max_unseen_seconds)
        lost |= is_overdue(unseen_seconds - slack, tracks["seen_seconds"], self.show_share)
        lost = ~tracks.seen & (lost | (tracks.status == Status.LOST))
        ended = lost & (tentative | (unseen_seconds + slack > self.keep_seconds))
        statuses = [ENDED, Status.TENTATIVE, Status.LOST]
        return np.select([ended, tentative, lost], statuses, Status.CONFIRMED)

    def rules(self, tracks: Tracks, step: Step) -> Iterator[Rule]:
        waited, slack = tracks["unseen_seconds"], TIME_SLACK * step.frame.dt
        end = end_confidence(tracks["miss_affinity"], tracks["misses"], self.end_rate)
        start = "after {hits} hit(s), its initiation confidence is"
        ending = "after {misses:.0f} miss(es), its termination confidence is"
        low, high = self.setting("start_threshold"), self.setting("end_threshold")
        yield Rule(Status.TENTATIVE, True, f"{start} not above {low}")
        yield Rule(Status.CONFIRMED, tracks.status == Status.TENTATIVE, f"{start} above {low}")
        yield Rule(Status.CONFIRMED, tracks.seen, "it is detected again")
        yield Rule(Status.CONFIRMED, True, f"{ending} not above {high}")
        unseen, was_lost = "unseen for {unseen_seconds:.2f} s", tracks.status == Status.LOST
        yield Rule(ENDED, was_lost, f"{unseen}, longer than {self.setting('keep_seconds')}")
        yield Rule(Status.LOST, was_lost, f"{unseen}, and a lost track needs a detection to return")
        for status in (ENDED, Status.LOST):
            yield Rule(status, end > self.end_threshold, f"{ending} above {high}")
            yield overdue_rule(status, waited - slack, tracks["seen_seconds"], self.show_share)
            yield Rule(
                status, True, f"{unseen}, which reaches {self.setting('max_unseen_seconds')}"
            )

    def _sure_parts(self, detections: Detections) -> Array:
        return np.asarray(~are_combined(detections) & (detections.scores >= self.min_part_score))

    def _birth_scores(self, detections: Detections) -> Array:
        return np.where(self._sure_parts(detections), np.inf, super()._birth_scores(detections))
