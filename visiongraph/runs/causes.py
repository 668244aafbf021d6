"""From a mistake to the frames that explain it, for the report and the studio."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..evaluate.mistakes import Mistake
from ..explain import Explanation
from ..explain.stories import TrackStory
from ..messages import Tracks

_MOST_LOOKS_BACK = 30


class Clue(NamedTuple):
    """A frame that helps to explain a mistake, and what to look at in it."""

    title: str
    at: int
    """The frame's index."""
    tracks: tuple[int, ...] = ()
    box: list[float] | None = None
    """The place to look at, where no track is known."""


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
