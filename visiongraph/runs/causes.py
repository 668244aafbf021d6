"""From a mistake to the frames that explain it, for the report and the studio."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..evaluate.mistakes import Mistake
from ..explain import Explainer, Explanation
from ..explain.stories import TrackStory
from ..graph import Graph, Link
from ..messages import Frame, Tracks
from ..messages.arrays import Ints
from ..pipeline.track_ids import FrameIds, TrackIds

_MOST_LOOKS_BACK, _HINDSIGHT_FRAMES = 30, 60


class Clue(NamedTuple):
    """A frame that helps to explain a mistake, and what to look at in it."""

    title: str
    at: int
    """The frame's index."""
    tracks: tuple[int, ...] = ()
    box: list[float] | None = None
    """The place to look at, where no track is known."""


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
            ahead = min(self._turns - 1 - now.turn, _HINDSIGHT_FRAMES) + link.delay
            return seen.ids.of(replace(link, delay=0), inner, ahead)

        found = self._explainer.explain(now.frame, now.values, before.values if before else {}, ids)
        if not found.detector_ran:
            after = bisect_left(self.looks, now.frame.index)
            found.detector_frames = [i + 1 for i in self.looks[max(after - 1, 0) : after + 1]]
        return found


@dataclass(frozen=True)
class Causes:
    explained: Callable[[int], Explanation | None]
    """Gives the explanation of the frame with this index, if its values are at hand."""
    looks: Sequence[int]
    """The indices of the frames on which the detector ran, in order."""
    truth: Mapping[int, Tracks]

    def clues(self, mistake: Mistake) -> list[Clue]:
        """Return the frames that decided a mistake, earliest first. Its own frame is among them."""
        first = mistake.first
        start, end = bisect_left(self.looks, first), bisect_right(self.looks, first)
        earlier, later = self.looks[max(end - 1, 0) : end], self.looks[start : start + 1]
        clues = {first: self._clue(mistake, f"The {mistake.kind}", first)}
        # Nothing is matched between the detector's runs, and a refiner may fill in backwards.
        for index in [*later, *earlier] if mistake.kind == "switch" else [*earlier, *later]:
            if mistake.kind != "false alarm" or self._story(index, mistake.id):
                title = f"The detector's {'next' if index > first else 'last'} run"
                clues.setdefault(index, self._clue(mistake, title, index))
                break
        old, lost = mistake.before, self._loss(mistake)
        if old is not None and lost is not None and lost != first:
            clues[lost] = Clue(f"Track {old} loses the object", lost, (old,))
        return [clues[index] for index in sorted(clues)]

    def explanation(self, clue: Clue) -> Explanation | None:
        """Return the part of a frame's explanation that a clue points to, with the labels."""
        if (whole := self.explained(clue.at)) is None:
            return None
        whole = whole.with_labels(self.truth.get(clue.at))
        if clue.tracks:
            return whole.about(*clue.tracks)
        return whole.near(clue.box) if clue.box else whole

    def _clue(self, mistake: Mistake, title: str, index: int) -> Clue:
        if mistake.kind != "miss":
            tracks = (mistake.before, mistake.other) if mistake.kind == "switch" else (mistake.id,)
            return Clue(title, index, tuple(id for id in tracks if id is not None))
        labels = self.truth.get(index, Tracks.empty())
        boxes = labels.boxes[labels.ids == mistake.id].tolist()
        return Clue(title, index, box=boxes[0] if boxes else mistake.box)

    def _loss(self, switch: Mistake) -> int | None:
        """Find the detector's first run after the old track last took the object's detection.

        A track may go on covering its object for a while without any detection.
        """
        if switch.before is None or switch.before_until is None:
            return None
        after = bisect_right(self.looks, switch.before_until)
        for number in range(after - 1, max(after - _MOST_LOOKS_BACK, 0) - 1, -1):
            story = self._story(self.looks[number], switch.before)
            if story and story.winner is not None:
                after = number + 1
                break
        return self.looks[after] if after < len(self.looks) else None

    def _story(self, index: int, id: int) -> TrackStory | None:
        whole = self.explained(index)
        return next((story for story in whole.tracks if story.id == id), None) if whole else None
