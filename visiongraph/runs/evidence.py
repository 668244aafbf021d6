"""What a labelled run keeps of its nodes' values, so that the report can explain its mistakes.

The values of the latest frames are only held on to. When they outgrow their room, the mistakes
among them are explained, and the older half is let go.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from ..errors import InputError, log, muted
from ..evaluate.mistakes import Mistake, mistakes_in, worst_first
from ..evaluate.pairing import pair_up
from ..evaluate.scoring import DEFAULT_IOU
from ..explain import Explanation
from ..labels import read_tracks
from ..labels.folders import truth_file
from ..messages import Detections, Frame, TrackNumbering, Tracks
from ..messages.sizes import parts_of
from ..pipeline.witness import Seen, Witness
from ..runtime.plan import FRAME_TAG, Plan, Step
from .causes import Causes, Clue

MOST_SWITCHES, MOST_OTHERS = 30, 10
"""How many of the first switches, and of the longest other mistakes, a report explains."""
MOST_BYTES, _BYTES_PER_LINK = 100_000_000, 1000
# A part of a run is scored by simpler rules, so some of its mistakes do not count in the end.
_SPARE = 2


class Case(NamedTuple):
    """A mistake's clues, and the explanations of those whose frames were still kept."""

    mistake: Mistake
    clues: list[Clue]
    explanations: dict[int, Explanation]


class _Kept(NamedTuple):
    seen: Seen
    shown: Tracks
    size: int


class Evidence:
    def __init__(self, plan: Plan, labels: Path, step: int) -> None:
        self._witness, self._labels, self._step = Witness(plan.graph), labels, step
        self.looks = self._witness.looks
        # What lies before a cached or replayed node does not run.
        running = {"", *(step.name for step in plan.steps)}
        self._links = [link for link in self._witness.links if link.node in running]
        absent = set(self._witness.links).difference(self._links)
        if any(plan.graph.port_at(link).kind is not Detections for link in absent):
            raise InputError("a part of the tracker does not run.")
        self._kept: dict[int, _Kept] = {}
        self._parts: dict[int, int] = {}
        self._size, self._numbering = 0, TrackNumbering()
        self._has_let_go = self._has_failed = False
        self._cases: dict[tuple[str, int, int], Case] = {}
        wires = map(plan.wire, (plan.graph.outputs["tracks"], *self._links))
        plan.append(Step("evidence", self._keep, (FRAME_TAG, *wires)))

    @classmethod
    def joining(cls, plan: Plan, source: Path, step: int) -> Self | None:
        """Add a step to the plan, if the source is labelled and the graph gives tracks."""
        if (labels := truth_file(source)) and "tracks" in plan.graph.outputs:
            with suppress(InputError):
                return cls(plan, labels, step)
        return None

    def cases(self, mistakes: Iterable[Mistake]) -> list[Case]:
        """Return the explained ones among the finished run's mistakes."""
        at_hand = (m for m in mistakes if _key(m) in self._cases or self._is_kept(m.first))
        causes = self._causes()
        with self._guarded():
            return [self._case(mistake, causes) for mistake in _chosen(at_hand)]
        return []

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Give up on the explanations if one fails, since the run's results matter more."""
        try:
            yield
        except Exception as error:
            log.warning("the report explains no mistake, since that failed with %r.", error)
            self._kept, self._cases, self._has_failed = {}, {}, True

    def _keep(self, frame: Frame, tracks: Tracks | None, *values: Any) -> tuple[()]:
        if not self._has_failed:
            with self._guarded():
                self._add(frame, tracks, values)
        return ()

    def _add(self, frame: Frame, tracks: Tracks | None, values: tuple[Any, ...]) -> None:
        seen = self._witness.see(frame, dict(zip(self._links, values, strict=True)))
        earlier, self._parts = self._parts, parts_of((tracks, *values))
        size = sum(size for key, size in self._parts.items() if key not in earlier)
        # The ids of each link's tracks and the messages themselves are small, but many.
        size += _BYTES_PER_LINK * len(values)
        kept = _Kept(seen, self._numbering(tracks or Tracks.empty()), size)
        self._kept[frame.index] = kept
        self._size += kept.size
        if self._size > MOST_BYTES:
            self._make_room()

    def _make_room(self) -> None:
        result = {index: kept.shown for index, kept in self._kept.items()}
        truth = {index: self._truth[index] for index in result if index in self._truth}
        mistakes = mistakes_in(pair_up(truth, result, mot17=False), DEFAULT_IOU, self._step)
        known = {key: case.mistake for key, case in self._cases.items()}
        known |= {_key(mistake): mistake for mistake in mistakes if self._is_kept(mistake.first)}
        causes = self._causes()
        self._cases = {_key(m): self._case(m, causes) for m in _chosen(known.values(), _SPARE)}
        while self._size > MOST_BYTES / 2:
            self._size -= self._kept.pop(next(iter(self._kept))).size
        self._has_let_go = True

    @cached_property
    def _truth(self) -> Mapping[int, Tracks]:
        # Scoring says what is wrong with the labels.
        with muted(), suppress(InputError):
            return read_tracks(self._labels)
        return {}

    def _is_kept(self, index: int) -> bool:
        """Whether a frame's values are there, and those of the frame before it."""
        return index in self._kept and not (self._has_let_go and index == next(iter(self._kept)))

    def _causes(self) -> Causes:
        def explained(index: int) -> Explanation | None:
            if not self._is_kept(index):
                return None
            before = self._kept.get(index - self._step)
            return self._witness.explain(self._kept[index].seen, before.seen if before else None)

        return Causes(cache(explained), self.looks, self._truth)

    def _case(self, mistake: Mistake, causes: Causes) -> Case:
        if known := self._cases.get(_key(mistake)):
            return known._replace(mistake=mistake)
        clues = causes.clues(mistake)
        found = {clue.at: causes.explanation(clue) for clue in clues}
        return Case(mistake, clues, {at: each for at, each in found.items() if each is not None})


def _key(mistake: Mistake) -> tuple[str, int, int]:
    return mistake.kind, mistake.id, mistake.first


def _chosen(mistakes: Iterable[Mistake], times: int = 1) -> list[Mistake]:
    ordered = worst_first(mistakes)
    switches = [mistake for mistake in ordered if mistake.kind == "switch"]
    others = [mistake for mistake in ordered if mistake.kind != "switch"]
    return switches[: times * MOST_SWITCHES] + others[: times * MOST_OTHERS]
