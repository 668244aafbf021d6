"""Follows a run, so that its frames can be explained with the ids that they end up with."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..explain import Explainer, Explanation
from ..graph import Graph, Link
from ..messages import Frame
from ..messages.arrays import Ints
from .track_ids import HINDSIGHT_FRAMES, FrameIds, TrackIds


class Seen(NamedTuple):
    frame: Frame
    values: Mapping[Link, Any]
    ids: FrameIds
    turn: int


class Witness:
    """Follows a run from its first frame, and can then explain any frame that was kept."""

    def __init__(self, graph: Graph) -> None:
        self._explainer = Explainer(graph)
        self._ids, self._turns = TrackIds(graph, self._explainer.tracks), 0
        self.links = list(dict.fromkeys([*self._explainer.links, *self._ids.links]))
        self.output = self._explainer.output
        self.looks: list[int] = []
        """The indices of the frames on which the detector ran."""

    def see(self, frame: Frame, values: Mapping[Link, Any]) -> Seen:
        """Take the next frame's value on each of `links`."""
        link = self._explainer.detections
        if (found := values.get(link) if link else None) is None or found.looked:
            self.looks.append(frame.index)
        self._turns += 1
        return Seen(frame, values, self._ids.see(values), self._turns - 1)

    def explain(self, now: Seen, before: Seen | None) -> Explanation:
        def ids(link: Link, inner: Iterable[int]) -> Ints:
            seen = before if link.delay and before else now
            ahead = min(self._turns - 1 - now.turn, HINDSIGHT_FRAMES) + link.delay
            return seen.ids.of(replace(link, delay=0), inner, ahead)

        found = self._explainer.explain(now.frame, now.values, before.values if before else {}, ids)
        if not found.detector_ran:
            after = bisect_left(self.looks, now.frame.index)
            found.detector_frames = [i + 1 for i in self.looks[max(after - 1, 0) : after + 1]]
        return found
