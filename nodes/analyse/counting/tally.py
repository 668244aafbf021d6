"""What the counting nodes say about a frame."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import cv2
import numpy as np

from visiongraph import Frame, Image
from visiongraph.toolkit import Array, draw_text

SplitTotals = Mapping[str, Mapping[str, Mapping[str, float]]]
"""For each line or zone, the totals under each value of a column."""
_MOST_CAPTIONS = 4
_INTERNAL = {"internal": True}
"""Marks a field that other nodes need, and that the written results leave out."""
_WHITE, _YELLOW = (255, 255, 255), (0, 220, 255)


@dataclass(frozen=True)
class Event:
    track: int
    name: str
    """The name of the line or zone."""
    kind: str
    seconds: float | None = None
    """The dwell time, for an event that ends a stay in a zone."""
    frame: Frame | None = None
    """For such an event, the last frame that showed the track. That may be some time ago."""


@dataclass(frozen=True)
class Tally:
    events: tuple[Event, ...]
    """The events of this frame."""
    totals: Mapping[str, Mapping[str, float]]
    """The totals so far, for each line or zone."""
    outlines: Mapping[str, Array] = field(metadata=_INTERNAL)
    staying: tuple[Event, ...] = field(default=(), metadata=_INTERNAL)
    """The events that would end the current stays if the input ended here."""

    def __deepcopy__(self, memo: object) -> "Tally":
        """Share the tally among its readers, since each frame gets a new one."""
        return self

    def draw(self, canvas: Array, image: Image) -> None:
        """Draw the shapes and totals on the overlay. A shape lights up in the frame of an event."""
        weight = max(1, round(min(image.size) / 320))
        line_height, lines = 18 * weight, 0
        for name, outline in self.outlines.items():
            placed = image.from_input(np.tile(outline, 2))[:, :2]
            points = np.rint(placed).clip(-(2**14), 2**14).astype(np.int32)
            colour = _YELLOW if any(event.name == name for event in self.events) else _WHITE
            # The dark rim shows the shape on a bright floor.
            for ink, width in (((0, 0, 0), weight + 3), (colour, weight + 1)):
                cv2.polylines(canvas, [points], len(points) > 2, ink, width, cv2.LINE_AA)
            captions = self.captions(name)
            x, y = points[0].tolist()
            # Staggered, or the captions of shapes that start at the top would cover each other.
            lines += len(captions)
            y = max(min(y, len(canvas) - 1), line_height * lines)
            for above, caption in enumerate(reversed(captions)):
                draw_text(canvas, caption, (x, y - above * line_height), colour, weight)

    def captions(self, name: str) -> list[str]:
        return [_caption(name, self.totals[name])]


@dataclass(frozen=True, kw_only=True)
class SplitTally(Tally):
    """The tally of a node that counts by a column."""

    by: str
    split: SplitTotals

    def captions(self, name: str) -> list[str]:
        parts = [
            (value, totals) for value, totals in self.split[name].items() if any(totals.values())
        ]
        most = sorted(parts, key=lambda part: -sum(part[1].values()))[:_MOST_CAPTIONS]
        shown = (_caption(f"{self.by} {value}", t) for value, t in parts if (value, t) in most)
        return [*super().captions(name), *shown]


def _caption(title: str, totals: Mapping[str, float]) -> str:
    return f"{title}: " + ", ".join(f"{kind} {value:.0f}" for kind, value in totals.items())
