"""The faces that redaction leaves uncovered, and how the user chooses them."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field, with_config

from visiongraph import Frame, InputError, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ..declarations.places import in_pixels, mixes_units
from ..declarations.times import Seconds

# Strict, so that `true` is not taken for the id 1.
_Id = Annotated[int, Field(strict=True, gt=0, lt=2**53)]
SURE = 0.7
"""A cover with a lower score is doubtful, and is not painted over a kept face."""
# A doubtful box that overlaps a kept face by this IoU is on that face.
_SAME_FACE = 0.2
_BY_PLACE = "Choose the face by time and place, or by photo and place, as the report's tracks show."


@with_config(ConfigDict(extra="forbid"))
@dataclass(frozen=True)
class Place:
    """A point on a face, at one moment."""

    at: tuple[float, float]
    seconds: Seconds | None = None
    """Counted from the first frame of the run."""
    frame: Annotated[int, Field(ge=0)] | None = None
    """The input's frame, counted from 0."""
    photo: str | None = None

    def __post_init__(self) -> None:
        if [self.seconds, self.frame, self.photo].count(None) < 2:
            raise ValueError("give only one of `seconds`, `frame` and `photo`")
        if mixes_units(np.array([self.at])):
            raise ValueError("`at` mixes a share of the picture with pixels")

    def is_due(self, frame: Frame, elapsed: float) -> bool:
        """Say whether the place's moment has come. Without a moment, that is the first frame."""
        if self.photo is not None:
            return self.photo == frame.photo
        if self.frame is not None:
            return self.frame == frame.index
        return elapsed + frame.dt / 2 > (self.seconds or 0)

    def __str__(self) -> str:
        moment = (f", {name}: {value!r}" for name, value in vars(self).items() if value is not None)
        return f"{{at: [{self.at[0]:g}, {self.at[1]:g}]{''.join(list(moment)[1:])}}}"


Kept = list[_Id | Place]


def keep_param() -> Any:
    return Param(
        [],
        per_input=True,
        doc="The faces that are left uncovered. Each is an id from an earlier run, as in [1, 4], "
        "or a point on it at one moment, as in {at: [320, 90], seconds: 2.5}. The moment can also "
        "be a `frame` or a `photo`.",
    )


def plainly_seen(tracks: Tracks) -> Array:
    """Return which tracks surely show their face. Without `refine.identify_faces`, all seen do."""
    return np.asarray(tracks.columns.get("identified", tracks.seen))


def duplicates_of(kept: Array, boxes: Array, scores: Array) -> Array:
    """Return which boxes are most likely a doubtful duplicate of one of the kept faces."""
    overlaps = geometry.iou(boxes, kept).max(axis=1, initial=0)
    return np.asarray((overlaps >= _SAME_FACE) & (scores < SURE))


class Choice:
    """Follows the user's `keep` through a run."""

    def __init__(self, keep: Kept) -> None:
        self.ids = {item for item in keep if isinstance(item, int)}
        self._places = [item for item in keep if isinstance(item, Place)]
        self._given_ids, self._unmet = frozenset(self.ids), list(keep)
        self._start: float | None = None

    def clear(self, tracks: Tracks, frame: Frame) -> Array:
        """Return which of this frame's tracks stay uncovered. They need their `public_ids`."""
        self._start = frame.time if self._start is None else self._start
        ids, is_plain = tracks.public_ids, plainly_seen(tracks)
        for place in [p for p in self._places if p.is_due(frame, frame.time - self._start)]:
            self._places.remove(place)
            if (row := _row_at(place, tracks[is_plain], frame)) is not None:
                self.ids.add(int(ids[is_plain][row]))
                self._unmet.remove(place)
        if "lasting_id" in tracks.columns:
            for id in self._given_ids & {*ids[~tracks["lasting_id"]].tolist()}:
                raise InputError(
                    f"`keep` names {id}, but that id can mean someone else in each run. {_BY_PLACE}"
                )
        self._unmet = [item for item in self._unmet if item not in ids.tolist()]
        return np.asarray(np.isin(ids, [*self.ids]) & is_plain)

    def complaints(self) -> list[str]:
        """Return a message for each item of `keep` that chose no face in the whole input."""
        return [
            f"`keep` names {item}, but no face is plainly seen there at that moment, so it left "
            "nobody clear."
            if isinstance(item, Place)
            else f"`keep` names {item}, but this run has no such face, so it left nobody clear. "
            "Ids hold only in a video or a single photo, and where no frame before the face is "
            f"skipped. {_BY_PLACE}"
            for item in self._unmet
        ]


def _row_at(place: Place, tracks: Tracks, frame: Frame) -> int | None:
    """Return the row of the track whose box holds the point most centrally, or None."""
    [point] = in_pixels("keep", [place.at], frame)
    holds = ((tracks.boxes[:, :2] <= point) & (point <= tracks.boxes[:, 2:])).all(axis=1)
    distances = np.hypot(*(geometry.centres(tracks.boxes) - point).T)
    return int(np.where(holds, distances, np.inf).argmin()) if holds.any() else None
