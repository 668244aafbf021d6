"""A track manager that counts detections and the time without one."""

import math
from collections.abc import Iterator

import numpy as np

from visiongraph import Detections, Matches, Param, Status, Tracks
from visiongraph.toolkit import TIME_SLACK, Array, kernel

from ..maths.adaptive.scene import motion_of
from ..maths.overlap import overlap_of
from ..maths.scores import scores_for
from .manager import ENDED, Manager, Step
from .overdue import overdue_rule
from .rules import Rule

_TENTATIVE, _CONFIRMED, _LOST = (int(status) for status in Status)
_OCCLUDED_SHARE = 0.5
_SURVIVING_HITS, _REMEMBERED_BIRTHS = 3, 40


@kernel(
    *["const int64[::1]"] * 3,
    *["const float64[::1]"] * 4,
    "float64[::1]",
    "const float64[:, ::1]",
    *["const boolean[::1]"] * 2,
    "float64",
    "UniTuple(float64, 9)",
)
def _next_status(
    before: Array,
    taken: Array,
    hits: Array,
    seen_seconds: Array,
    unseen_seconds: Array,
    scores: Array,
    trust: Array,
    births: Array,
    boxes: Array,
    outside: Array,
    held: Array,
    slack: float,
    rules: tuple[float, ...],
) -> Array:
    confirm_hits, confirm_seconds, sure_score, show, show_hidden, show_share = rules[:6]
    min_trust, min_survival, keep = rules[6:]
    is_birth_sure = min(births[1] / births[0], 1) > min_survival
    status = before.copy()
    for n in range(len(status)):
        if taken[n] >= 0:
            long_enough = seen_seconds[n] + slack >= confirm_seconds
            proven = hits[n] >= confirm_hits and (long_enough or scores[taken[n]] >= sure_score)
            if hits[n] == 1:
                births *= 1 - 1 / _REMEMBERED_BIRTHS
                births[0] += 1
            births[1] += hits[n] == _SURVIVING_HITS
            if proven or is_birth_sure or status[n] != _TENTATIVE:
                status[n] = _CONFIRMED
            continue
        waited, limit = unseen_seconds[n] - slack, show
        for other in range(len(status) if show < waited <= show_hidden else 0):
            if taken[other] >= 0 and overlap_of(boxes[n], boxes[other], 0.0)[1] > _OCCLUDED_SHARE:
                limit = show_hidden
        # A track that was confirmed on trust ends at its first miss too.
        is_unproven = status[n] == _TENTATIVE or (min_survival < 1 and hits[n] < confirm_hits)
        if held[n] and status[n] != _TENTATIVE:
            status[n] = _CONFIRMED
        elif is_unproven or waited > keep:
            status[n] = ENDED
        elif (
            outside[n] or trust[n] < min_trust or waited > min(limit, show_share * seen_seconds[n])
        ):
            status[n] = _LOST
    return status


class Hits(Manager):
    """Start a track at each unmatched detection, confirm it by its hits, and end it when unseen.

    A tentative track ends at its first miss, and any unseen one when it has left the picture.
    A frame that the detector skipped is no miss. A track has the extra columns of its latest
    detection, and a class by majority vote.
    """

    confirm_hits: int = Param(
        3, ge=1, doc="The number of hits in a row that confirm a track, as SORT's min_hits."
    )
    confirm_seconds: float = Param(
        0.25,
        ge=0,
        doc="The time that a track's hits must cover before it is confirmed.",
    )
    sure_score: float = Param(
        math.inf,
        doc="A track with a detection that scores this much need not wait for `confirm_seconds`.",
    )
    confirm_first: bool = Param(
        False, doc="With true, the tracks of the first frame of each shot are confirmed at once."
    )
    show_seconds: float = Param(
        0.5, ge=0, doc="How long an unseen track is still reported, coasting on its prediction."
    )
    show_hidden_seconds: float = Param(
        0.0,
        ge=0,
        doc="A longer `show_seconds` under occlusion, while a seen track covers half of the box.",
    )
    show_share: float = Param(
        0.15,
        ge=0,
        doc="An unseen track is reported for at most this share of the time for which it was "
        "seen. Raise it to trust young tracks more.",
    )
    keep_seconds: float = Param(
        2.0,
        ge=0,
        doc="How long an unseen track is remembered (the max age, or track buffer). Raise it to "
        "keep an id through a longer occlusion.",
    )
    roaming_factor: float = Param(
        1.0,
        ge=1,
        le=1000,
        doc="The factor on `keep_seconds` where `track.adaptive_predict` finds that things move "
        "abruptly and tend to come back, as dancers and players do.",
    )
    min_trust: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="An unseen track is no longer reported once its `trust`, which "
        "`track.adaptive_correct` gives, falls below this.",
    )
    min_survival: float = Param(
        math.inf,
        ge=0,
        doc="A new track is confirmed at once while more than this share of the recent new "
        "tracks have reached three hits. So a detector that gives no clutter costs no delay.",
    )

    def memory_seconds(self) -> float:
        return self.keep_seconds

    def start(self) -> None:
        super().start()
        _next_status.load()
        self._is_first = True
        confirm = float(self.confirm_hits), self.confirm_seconds, self.sure_score
        show = self.show_seconds, self.show_hidden_seconds, self.show_share
        self._rules = *confirm, *show, self.min_trust, self.min_survival
        self._births = np.ones(2)
        """How many tracks began of late, and how many of them lasted."""

    def after_cut(self) -> None:
        self._is_first = True

    def decide(self, tracks: Tracks, step: Step) -> Array:
        counts = tracks["hits"], tracks["seen_seconds"], tracks["unseen_seconds"]
        scores, slack = scores_for(self.sure_score, step.detections), TIME_SLACK * step.frame.dt
        state = (
            tracks.status,
            step.taken,
            *counts,
            scores,
            tracks.column_like("trust", scores),
            self._births,
            tracks.boxes,
            step.outside,
        )
        held = tracks.column_like("held", step.outside)
        return np.asarray(_next_status(*state, held, slack, (*self._rules, self._keep(tracks))))

    def rules(self, tracks: Tracks, step: Step) -> Iterator[Rule]:
        seen, hits, slack = step.taken >= 0, tracks["hits"], TIME_SLACK * step.frame.dt
        new, waited = tracks.status == _TENTATIVE, tracks["unseen_seconds"] - slack
        enough, lasted = hits >= self.confirm_hits, tracks["seen_seconds"] + slack
        scores = np.append(scores_for(self.sure_score, step.detections), 0)[step.taken]
        record, needed = (
            "{hits} hit(s) in {seen_seconds:.2f} s",
            ("confirm_hits", "confirm_seconds"),
        )
        unseen, setting = "unseen for {unseen_seconds:.2f} s", self.setting
        yield Rule(_TENTATIVE, True, f"{record}, and it needs {setting(*needed)}")
        proven = new & enough & (lasted >= self.confirm_seconds)
        yield Rule(_CONFIRMED, proven, f"{record} reach {setting(*needed)}")
        sure = new & enough & (scores >= self.sure_score)
        yield Rule(_CONFIRMED, sure, f"its detection reaches {setting('sure_score')}")
        yield Rule(_CONFIRMED, new, f"most new tracks have lasted ({setting('min_survival')})")
        first = seen & (hits == 1)
        yield Rule(_CONFIRMED, first, "confirm_first confirms it on a shot's first frame")
        yield Rule(_CONFIRMED, seen, "it is detected again")
        yield Rule(_CONFIRMED, tracks.column_like("held", seen), f"{unseen}, but marked as `held`")
        shown = setting("show_seconds", "show_share")
        yield Rule(_CONFIRMED, waited <= self.show_seconds, f"{unseen}, within {shown}")
        yield Rule(_CONFIRMED, True, f"{unseen} and occluded ({setting('show_hidden_seconds')})")
        unproven = new | (self.min_survival < 1) & ~enough
        yield Rule(ENDED, unproven, f"it was missed after only {record} ({setting(*needed)})")
        keep = ["keep_seconds", *["roaming_factor"] * (self._keep(tracks) != self.keep_seconds)]
        yield Rule(ENDED, True, f"{unseen}, longer than {setting(*keep)}")
        yield Rule(_LOST, step.outside, f"{unseen}, and out of view ({setting('min_inside')})")
        distrusted = tracks.column_like("trust", waited) < self.min_trust
        yield Rule(_LOST, distrusted, f"its trust of {{trust:.2f}} is below {setting('min_trust')}")
        yield overdue_rule(_LOST, waited, tracks["seen_seconds"], self.show_share)
        yield Rule(_LOST, waited > self.show_seconds, f"{unseen}, over {setting('show_seconds')}")
        yield Rule(_LOST, True, f"{unseen}, and a lost track needs a detection to return")

    def _keep(self, tracks: Tracks) -> float:
        return self.keep_seconds * (1 + (self.roaming_factor - 1) * motion_of(tracks).roaming)

    def _with_births(
        self, tracks: Tracks, detections: Detections, matches: Matches
    ) -> tuple[Tracks, Array]:
        if self._stalled:
            # After a hole in the input, every track has been unseen for too long.
            tracks, matches = Tracks.empty(), Matches.empty()
        tracks, taken = super()._with_births(tracks, detections, matches)
        if self._is_first and self.confirm_first:
            tracks = tracks.with_unchecked(status=np.where(taken >= 0, _CONFIRMED, tracks.status))
        self._is_first = False
        return tracks, taken

    def _have_left(self, tracks: Tracks, step: Step) -> Array:
        # A track that a pan has swept out of the picture is only lost, since the camera may return.
        swept = tracks.column_like("swept", tracks.seen)
        return np.asarray(super()._have_left(tracks, step) & ~swept)
