"""What the counting nodes say about a frame, and the shapes that they count at."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from visiongraph import Frame, Image, InputError, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array, TrackNumbering, draw_text

Shape = tuple[float, float, float, float] | list[tuple[float, float]]
_WHITE, _YELLOW = (255, 255, 255), (0, 220, 255)


@dataclass(frozen=True)
class Event:
    track: int
    name: str
    """Of the line or zone."""
    kind: str
    seconds: float | None = None
    """On leaving a zone, the time spent in it."""


@dataclass(frozen=True)
class Tally:
    events: tuple[Event, ...]
    """Of this frame."""
    totals: Mapping[str, Mapping[str, float]]
    """So far, for each line or zone."""
    outlines: Mapping[str, Array]

    def draw(self, canvas: Array, image: Image) -> None:
        """For the overlay. A shape lights up in the frame of an event."""
        weight = max(1, round(min(image.size) / 320))
        for number, (name, outline) in enumerate(self.outlines.items()):
            points = np.rint(outline * image.scale).clip(-(2**14), 2**14).astype(np.int32)
            colour = _YELLOW if any(event.name == name for event in self.events) else _WHITE
            cv2.polylines(canvas, [points], len(points) > 2, colour, weight, cv2.LINE_AA)
            counts = ", ".join(f"{kind} {value:.0f}" for kind, value in self.totals[name].items())
            x, y = points[0].tolist()
            # Those that start at one edge of the picture would cover each other.
            draw_text(
                canvas, f"{name}: {counts}", (x, max(y, 14 * weight * (number + 1))), colour, weight
            )


class Counting(Node):
    """What lines and zones share."""

    anchor: Literal["feet", "centre"] = Param("feet", doc="The point of a box that counts.")
    clearance: float = Param(
        0.05,
        ge=0,
        le=100,
        doc="How far past a border it must get, in its box's heights. Higher ignores more jitter.",
    )

    def start(self) -> None:
        self._numbered = TrackNumbering()

    def sightings(self, tracks: Tracks) -> list[tuple[int, int, Array, float]]:
        """Of each confirmed track: its key, its id in the results, its anchor and its margin."""
        shown, states = self._numbered(tracks), geometry.to_cxcywh(tracks.boxes)
        states = states[tracks.status == Status.CONFIRMED]
        states[:, 1] += states[:, 3] / 2 * (self.anchor == "feet")
        keys, margins = tracks.ids[tracks.status == Status.CONFIRMED], self.clearance * states[:, 3]
        return list(zip(keys.tolist(), shown.ids.tolist(), states[:, :2], margins, strict=True))


def in_pixels(name: str, points: Sequence[Sequence[float]] | Array, frame: Frame) -> Array:
    """A shape whose numbers all lie from 0 to 1 is in shares of the picture."""
    outline = np.array(points, float)
    if outline.min() < 0 or outline.max() > 1:
        return outline
    if frame.size is None:
        raise InputError(f"'{name}' is in shares of the picture, whose size is not known here.")
    return np.asarray(outline * frame.size)
