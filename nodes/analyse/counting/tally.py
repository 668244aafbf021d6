"""What the counting nodes say about a frame, and the shapes that they count at."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import Frame, Image, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array, draw_text, freeze

from ...declarations.places import how_to_place, in_pixels, mixes_units
from ..anchors import Anchor, anchor_param, anchors, are_cut_off

Shape = tuple[float, float, float, float] | list[tuple[float, float]]
_FEWEST_PIXELS = 4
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
        for number, (name, outline) in enumerate(self.outlines.items()):
            points = np.rint(outline * image.scale).clip(-(2**14), 2**14).astype(np.int32)
            colour = _YELLOW if any(event.name == name for event in self.events) else _WHITE
            # The dark rim shows the shape on a bright floor.
            for ink, width in (((0, 0, 0), weight + 3), (colour, weight + 1)):
                cv2.polylines(canvas, [points], len(points) > 2, ink, width, cv2.LINE_AA)
            counts = ", ".join(f"{kind} {value:.0f}" for kind, value in self.totals[name].items())
            x, y = points[0].tolist()
            # Staggered, or the captions of shapes that start at the top would cover each other.
            y = max(y, 18 * weight * (number + 1))
            draw_text(canvas, f"{name}: {counts}", (x, y), colour, weight)


class Sighting(NamedTuple):
    key: int
    public_id: int
    point: Array
    margin: float
    """How far past a border the point must be, in pixels."""
    is_doubtful: bool


class Counting(Node):
    """The base of the nodes that count at lines and in zones."""

    anchor: Anchor = anchor_param()
    clearance: float = Param(
        0.05,
        ge=0,
        le=100,
        doc="The hysteresis: how far a track must get past a border to count, in heights of its "
        "box. Raise it to ignore more jitter.",
    )
    doubtful_clearance: float = Param(
        0.0,
        ge=0,
        le=100,
        doc="A larger clearance for a box that is weak or cut off by the picture's edge. Such a "
        "box often shows only a part of its object.",
    )
    sure_confidence: float = Param(0.7, doc="A box whose confidence is below this counts as weak.")

    def start(self) -> None:
        self._outlines: dict[str, Array] = {}
        self._size: tuple[int, int] | None = None

    def outlines(self, shapes: Mapping[str, Array], frame: Frame) -> dict[str, Array]:
        """Return the shapes in pixels, and warn of any at which nothing can be counted."""
        if len(self._outlines) != len(shapes) or frame.size != self._size:
            self._size = size = frame.size
            self._outlines = {name: freeze(in_pixels(name, s, frame)) for name, s in shapes.items()}
            for name, outline in self._outlines.items():
                if size and (fault := _fault(shapes[name], outline, size)):
                    kind = "line" if len(outline) == 2 else "zone"
                    self.warn(
                        f"the {kind} '{name}' {fault}, so it counts nothing. {how_to_place(size)}"
                    )
        return self._outlines

    def sightings(self, tracks: Tracks, frame: Frame) -> list[Sighting]:
        """Return the anchor point and the margin of each confirmed track."""
        shown = tracks[tracks.status == Status.CONFIRMED]
        doubtful = are_cut_off(shown.boxes, frame, self.anchor)
        doubtful |= shown.confidence < self.sure_confidence
        doubtful &= self.doubtful_clearance > self.clearance
        shares = np.where(doubtful, self.doubtful_clearance, self.clearance)
        margins = shares * geometry.sizes(shown.boxes)[:, 1]
        keys, numbers = shown.ids.tolist(), shown.public_ids.tolist()
        points = anchors(shown.boxes, self.anchor)
        return list(map(Sighting, keys, numbers, points, margins, doubtful))


def _fault(given: Array, outline: Array, size: tuple[int, int]) -> str | None:
    if np.ptp(outline, axis=0).max() < _FEWEST_PIXELS:
        return f"is under {_FEWEST_PIXELS} pixels long"
    if mixes_units(given):
        return "mixes shares with pixels"
    # The outermost pixels are left out, since nothing in the picture can cross its edge.
    inner = np.zeros(np.maximum(np.subtract(size[::-1], 2), 1), np.uint8)
    corners = np.rint(outline - 1).clip(-(2**20), 2**20).astype(np.int32)
    cv2.fillPoly(inner, [corners], (1,))
    return None if inner.any() else "lies off the picture or on its edge"
