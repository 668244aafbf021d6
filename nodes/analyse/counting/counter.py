"""The base of the counting nodes, and the shapes that they count at."""

from collections.abc import Mapping
from typing import NamedTuple

import cv2
import numpy as np

from visiongraph import Frame, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array, freeze

from ...declarations.places import how_to_place, in_pixels, mixes_units
from ..anchors import Anchor, anchor_param, anchors, are_cut_off
from .split import Split
from .tally import SplitTally, Tally

_FEWEST_PIXELS = 4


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
    by: str | None = Param(
        None,
        doc="A column of the tracks, such as helmet, or class. The totals are then also given for "
        "each of its values.",
    )

    def start(self) -> None:
        self._outlines: dict[str, Array] = {}
        self._size: tuple[int, int] | None = None
        self._split = Split(self.by, self.tracker_columns, self.warn) if self.by else None

    def with_split(self, tally: Tally, tracks: Tracks, frame: Frame) -> Tally:
        """Add the totals for each value of the column `by`, if that is set."""
        if not (self.by and self._split and tally.totals):
            return tally
        return SplitTally(**vars(tally), by=self.by, split=self._split.totals(tracks, frame, tally))

    def finish(self) -> None:
        if self._split:
            self._split.finish()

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
