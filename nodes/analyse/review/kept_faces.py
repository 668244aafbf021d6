"""When each kept face is really clear, and what takes its place when it is not."""

from dataclasses import dataclass, field

import numpy as np

from visiongraph import Frame, Mask, Tracks, geometry
from visiongraph.toolkit import Array

from ...people.face_identity import MEMORY_SECONDS
from ...people.kept_faces import plainly_seen
from .moments import Moment

# A face is not clear if another cover hides this share of its box.
_MUCH = 0.3
_SAME_PLACE = 0.1
# The first id that follows a kept face is probably the same person, and each later one less so.
_FOLLOWER_RISK, _HIDDEN_RISK = 0.95, 0.9


@dataclass
class Stretch:
    """Frames on which a face was clear, with no break."""

    first: Frame
    last: Frame


@dataclass
class _Place:
    """Where a kept face was last seen, or whatever has followed it there."""

    box: Array
    time: float
    followers: int = 0


@dataclass
class KeptFaces:
    moments: list[Moment] = field(default_factory=list)
    stretches: dict[int, list[Stretch]] = field(default_factory=dict)
    """The stretches of each id. The list is empty for a kept face that was always hidden."""
    _places: dict[int, _Place] = field(default_factory=dict)
    _followers: set[int] = field(default_factory=set)
    _hidden: set[int] = field(default_factory=set)
    _clear_before: set[int] = field(default_factory=set)

    def see(self, tracks: Tracks, covered: Mask | None, frame: Frame) -> None:
        """Take in a frame's tracks, with public ids and a column `kept`, and the painted mask."""
        kept = tracks[tracks["kept"]]
        shares = geometry.mask_coverage(covered, kept.boxes) if covered else np.zeros(len(kept))
        clear = set()
        for id, box, share in zip(kept.ids.tolist(), kept.boxes, shares, strict=True):
            self.stretches.setdefault(id, [])
            self._places[id] = _Place(box, frame.time)
            if share < _MUCH:
                clear.add(id)
                self._see_clear(id, box, frame)
            elif id not in self._hidden:
                self._hidden.add(id)
                reason = f"Another cover hides {share:.0%} of this kept face."
                self.moments.append(Moment(_HIDDEN_RISK, frame, box, id, reason))
        self._clear_before = clear
        for id in sorted(self._places.keys() - set(kept.ids.tolist())):
            if frame.photo or frame.time - self._places[id].time > MEMORY_SECONDS:
                del self._places[id]
            else:
                self._follow(id, tracks[tracks.seen], frame)

    def _see_clear(self, id: int, box: Array, frame: Frame) -> None:
        stretches = self.stretches[id]
        if not stretches:
            reason = "This face is left clear. Is it the one that you chose?"
            self.moments.append(Moment(1, frame, box, id, reason))
        if id in self._clear_before:
            stretches[-1].last = frame
        else:
            stretches.append(Stretch(frame, frame))

    def _follow(self, id: int, seen: Tracks, frame: Frame) -> None:
        place = self._places[id]
        overlaps = geometry.iou(place.box[None], seen.boxes)[0]
        is_there = overlaps >= _SAME_PLACE
        if not is_there.any():
            return
        # A face that is plainly seen can be kept, so it matters more than a guess beside it.
        row = int((is_there * (overlaps + plainly_seen(seen))).argmax())
        place.box, place.time, other = seen.boxes[row], frame.time, int(seen.ids[row])
        if other not in self.stretches and other not in self._followers:
            self._followers.add(other)
            place.followers += 1
            reason = f"The face here is not plainly the kept face {id}, so it is covered."
            risk = _FOLLOWER_RISK**place.followers
            self.moments.append(Moment(risk, frame, place.box, other, reason))
