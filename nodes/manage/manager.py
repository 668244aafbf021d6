"""The skeleton of a track manager: everything but the rule that confirms and ends tracks."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np

from visiongraph import (
    Columns,
    Costs,
    Detections,
    Frame,
    Mask,
    Matches,
    Node,
    Param,
    Reasons,
    Status,
    Tracks,
    geometry,
)
from visiongraph.toolkit import Array, freeze, kernel

from ..declarations.qualities import MANAGED, NEEDS_OBJECTS, NEEDS_UNTILED
from ..maths.attachments import moved_with_boxes
from ..maths.costs import matrix_of
from ..maths.inheritance import VOTE_COLUMNS, inherited, vote
from ..maths.overlap import overlap_of
from ..maths.scores import scores_for
from .rules import Rule, in_words
from .view import View

ENDED = -1
"""The status with which `Manager.decide` deletes a track."""
_STATUSES = frozenset([ENDED, *map(int, Status)])
# A wait of this many times the previous one is a hole in the input, and not a low detection rate.
_STALL = 5
_SAME_OBJECT = 0.7
_NO_REASONS = Reasons({})

_COUNTS = Columns("hits", "seen_seconds", "unseen_seconds", internal=True)
# True on a frame that the detector skipped, for a track that its last run saw.
_UNCHECKED = Columns("unchecked", internal=True)
Counted = Annotated[Tracks, _COUNTS]
Managed = Annotated[Tracks, _COUNTS, VOTE_COLUMNS, _UNCHECKED, MANAGED]
Objects = Annotated[Detections, NEEDS_OBJECTS, NEEDS_UNTILED]


@kernel(*["const float64[:, ::1]"] * 2, "const float64[::1]", "const int64[::1]", *["float64"] * 2)
def _births(
    boxes: Array, found: Array, scores: Array, taken: Array, min_score: float, max_overlap: float
) -> Array:
    """Return the unmatched detections that score enough and duplicate no matched track."""
    free = scores >= min_score
    for n in range(len(boxes)):
        if taken[n] >= 0:
            free[taken[n]] = False
    for m in np.nonzero(free)[0]:
        free[m] = found[m, 2] > found[m, 0] and found[m, 3] > found[m, 1]
        for n in range(len(boxes)):
            if taken[n] >= 0 and overlap_of(found[m], boxes[n], 0.0)[0] > max_overlap:
                free[m] = False
    # Of two new boxes on one object, as a car's and a truck's, only the better starts a track.
    new, same = np.nonzero(free)[0], max(max_overlap, _SAME_OBJECT)
    for m in new:
        for other in new[: len(new) * (same < 1)]:
            is_better = scores[other] > scores[m] or (scores[other] == scores[m] and other < m)
            if is_better and overlap_of(found[m], found[other], 0.0)[0] > same:
                free[m] = False
    return np.nonzero(free)[0]


class Step(NamedTuple):
    """What a manager knows about one run of the detector."""

    detections: Detections
    taken: Array
    """For each track, the row of its detection, or -1."""
    outside: Array
    """For each track, whether at most `min_inside` of its box is in the picture."""
    frame: Frame
    """The frame, with `dt` as the time since the detector's previous run."""
    matches: Matches
    costs: Array | None
    mask: Mask | None


class Manager(Node):
    """The base class of track managers. A subclass writes `decide`, and may extend `count`.

    It starts a track at each unmatched detection, hands out the ids, lets tracks coast over the
    frames that the detector skipped, and deletes those that have left the picture. It gives a
    track the extra columns of its latest detection, and a class by majority vote.
    """

    min_score: float = Param(
        -math.inf,
        doc="The score threshold for a detection to start a track. Raise it to drop more clutter.",
    )
    max_overlap: float = Param(
        1.0, ge=0, le=1, doc="A detection starts no track if its IoU with a seen one is above this."
    )
    min_inside: float = Param(
        0.5, ge=0, le=1, doc="An unseen track ends if at most this share of it is in the picture."
    )

    initial: ClassVar[dict[str, Any]] = {}
    """The subclass's columns, with the values that a new track has before its first `count`."""

    def decide(self, tracks: Tracks, step: Step) -> Array:
        """Return each track's new `Status`, or `ENDED`. The columns of `count` are up to date."""
        raise NotImplementedError(f"{type(self).__name__} needs a method `decide(tracks, step)`")

    def rules(self, tracks: Tracks, step: Step) -> Iterable[Rule]:
        """Put what `decide` did with these arguments into words. Only `explain` asks, and later."""
        return ()

    def setting(self, *names: str) -> str:
        """Return parameters with their values, for the words of a rule."""
        return " and ".join(f"{name} {getattr(self, name):g}" for name in names)

    def count(self, tracks: Tracks, step: Step) -> dict[str, Array]:
        """Return the new values of the manager's columns."""
        seen, dt = step.taken >= 0, step.frame.dt
        return {
            "seen": seen,
            "hits": tracks["hits"] + seen,
            "seen_seconds": tracks["seen_seconds"] + seen * dt,
            "unseen_seconds": np.where(seen, 0.0, tracks["unseen_seconds"] + dt),
        }

    def memory_seconds(self) -> float:
        """Return how long tracks may coast if the detector stops running."""
        return 2.0

    def start(self) -> None:
        _births.load()
        vote.load()
        initial = {"hits": 0, "seen_seconds": 0.0, "unseen_seconds": 0.0} | self.initial
        self._new_track = Tracks([[0] * 4], [0], status=Status.TENTATIVE).with_columns(**initial)
        self._view, self._last_id = View(), 0
        self._skipped_seconds, self._period, self._stalled = 0.0, math.inf, False

    def process(
        self, tracks: Counted, detections: Objects, matches: Matches, frame: Frame
    ) -> Managed:
        return self.manage(tracks, detections, matches, frame)

    def manage(
        self,
        tracks: Tracks,
        detections: Detections,
        matches: Matches,
        frame: Frame,
        costs: Costs | None = None,
        mask: Mask | None = None,
    ) -> Tracks:
        """Do one frame's work. A subclass with further ports calls this from its `process`."""
        if self._is_skipped(tracks, detections):
            return self._coast(tracks, frame)
        if self._skipped_seconds:
            frame, self._skipped_seconds = replace(frame, dt=frame.dt + self._skipped_seconds), 0.0
        self._stalled, self._period = self._is_stall(frame.dt), frame.dt
        self._view.update(frame, detections)
        shape, last_id = (len(tracks), len(detections)), self._last_id
        tracks, taken = self._with_births(tracks, detections, matches)
        if not len(tracks):
            return tracks.with_reasons(partial(self._unborn, tracks[:0], detections, taken))
        outside = self._view.outside(tracks.boxes, self.min_inside)
        matrix = None if costs is None else matrix_of(costs, shape)
        step = Step(detections, taken, outside, frame, matches, matrix, mask)
        counts = self.count(tracks, step)
        if {*map(len, counts.values())} != {len(tracks)}:
            raise ValueError("each column from `count` needs one row for each track")
        counted = tracks.with_unchecked(**counts)
        status = np.asarray(self.decide(counted, step))
        if status.shape != taken.shape or not _STATUSES.issuperset(values := status.tolist()):
            raise ValueError(f"`decide` must give a Status or ENDED for each track, got {status}")
        changed = self._inherited(tracks, step) | {"unchecked": np.zeros(len(tracks), bool)}
        tracks = tracks.with_unchecked(
            **changed | counts, status=status.astype(np.int64), detection=taken
        )
        left = None
        if ENDED in values or np.count_nonzero(outside):
            # A track that has left is not kept, or the next to enter there would get its id.
            left = self._have_left(counted, step)
            kept = (status != ENDED) & ~left
            tracks = tracks if kept.all() else tracks[kept]
        return tracks.with_reasons(partial(self._reasons, counted, step, status, left, last_id))

    def _reasons(
        self, tracks: Tracks, step: Step, status: Array, left: Array | None, last_id: int
    ) -> Reasons:
        rules = []
        if left is not None:
            words = f"it is unseen, and has left the picture ({self.setting('min_inside')})"
            rules.append(Rule(ENDED, left & (status != ENDED), words))
            status = np.where(left, ENDED, status)
        # The rules of a class say nothing about the `decide` of its subclass.
        owner = next(cls for cls in type(self).__mro__ if {"rules", "decide"} & {*vars(cls)})
        if "rules" in vars(owner):
            rules += self.rules(tracks, step)
        reasons = in_words(rules, tracks, status, born := tracks.ids > last_id)
        passed = f" and passes {self.setting('min_score')}" * (self.min_score > -math.inf)
        for row in np.flatnonzero(born):
            id, words = int(tracks.ids[row]), f"detection {step.taken[row]} is unmatched{passed}"
            reasons[id] = "; ".join(filter(None, [words, reasons.get(id)]))
        return Reasons(reasons, self._unborn(tracks, step.detections, step.taken).detections)

    def _unborn(self, tracks: Tracks, detections: Detections, taken: Array) -> Reasons:
        """Say why each free detection started no track."""
        overlaps = geometry.iou(detections.boxes, tracks.boxes[taken >= 0]).max(axis=1, initial=0)
        causes = {
            f"its score is below {self.setting('min_score')}": (
                ~(self._birth_scores(detections) >= self.min_score)
            ),
            "its box is empty": geometry.areas(detections.boxes) <= 0,
            f"its IoU with a seen track is above {self.setting('max_overlap')}": (
                overlaps > self.max_overlap
            ),
        }
        words = np.select([*causes.values()], [*causes], "a better detection is on the same object")
        free = np.setdiff1d(np.arange(len(detections)), taken)
        return Reasons(detections=dict(zip(free.tolist(), words[free].tolist(), strict=True)))

    def _is_skipped(self, tracks: Tracks, detections: Detections) -> bool:
        return not detections.looked

    def _is_stall(self, seconds: float) -> bool:
        return seconds > max(self.memory_seconds(), _STALL * self._period)

    def _coast(self, tracks: Tracks, frame: Frame) -> Tracks:
        """Carry the tracks over a frame that the detector skipped, which counts as no miss."""
        self._skipped_seconds += frame.dt
        if not len(tracks):
            return tracks.with_reasons(_NO_REASONS)
        if self._is_stall(self._skipped_seconds):
            words = f"the detector has not run for {self._skipped_seconds:.2f} s"
            return tracks[:0].with_reasons(Reasons(dict.fromkeys(tracks.ids.tolist(), words)))
        coasting = tracks.with_unchecked(
            **moved_with_boxes(tracks, np.ones(len(tracks), bool)),
            seen=np.zeros(len(tracks), bool),
            detection=np.full(len(tracks), -1),
            unchecked=tracks["unseen_seconds"] == 0,
        )
        # A box that is half outside may still be detected, so only the next run can judge that.
        gone = self._view.outside(tracks.boxes, 0.2)
        if not gone.any():
            return coasting
        kept = ~gone | tracks.column_like("swept", gone) & (tracks.status != Status.TENTATIVE)
        status = np.where(gone, Status.LOST, tracks.status)
        reasons = dict.fromkeys(tracks.ids[gone].tolist(), "its prediction has left the picture")
        coasting = coasting.with_unchecked(status=status)[np.flatnonzero(kept)]
        return coasting.with_reasons(Reasons(reasons))

    def _with_births(
        self, tracks: Tracks, detections: Detections, matches: Matches
    ) -> tuple[Tracks, Array]:
        """Append the new tracks. Also return the row of each track's detection, or -1."""
        taken, found = matches.by_track(len(tracks), len(detections)), detections.boxes
        scores = self._birth_scores(detections)
        rows = _births(tracks.boxes, found, scores, taken, self.min_score, self.max_overlap)
        if not len(rows):
            return tracks, taken
        ids = self._last_id + 1 + np.arange(len(rows))
        self._last_id += len(rows)
        born = self._new_track[np.zeros(len(rows), int)].with_unchecked(
            boxes=found[rows], ids=ids, confidence=detections.scores[rows]
        )
        return Tracks.concatenate([tracks, born]), freeze(np.concatenate([taken, rows]))

    def _birth_scores(self, detections: Detections) -> Array:
        return scores_for(self.min_score, detections)

    def _inherited(self, tracks: Tracks, step: Step) -> dict[str, Array]:
        return inherited(tracks, step.detections, step.taken, self._new_track.columns)

    def _have_left(self, tracks: Tracks, step: Step) -> Array:
        return np.asarray(step.outside & (step.taken < 0))
