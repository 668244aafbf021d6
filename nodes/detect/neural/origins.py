"""Takes the candidates on a detector's input back to the views that they were found on."""

from dataclasses import dataclass

import numpy as np

from visiongraph.toolkit import Array

from .regions import GAP, Placed, are_within


@dataclass(frozen=True)
class Origins:
    """For each candidate, the view that its centre lies on."""

    places: Array
    """The index of that view's place on the input."""
    _facts: Array
    """Rows of four: the place's corner and size, the view's factors, corner and limits."""
    longer_sides: Array

    @classmethod
    def of(cls, boxes: Array, places: list[Placed]) -> "Origins":
        facts = np.array(
            [
                (p.corner * 2, p.size * 2, p.factors * 2, p.view.corner * 2, p.view.limits)
                for p in places
            ]
        )
        sides = np.array([max(place.view.full_size) for place in places])
        if len(places) == 1:
            owners = np.zeros(len(boxes), int)
            return cls(owners, facts[owners], sides[owners])
        centres = (boxes[:, None, :2] + boxes[:, None, 2:]) / 2 - facts[:, 0, :2]
        holds = ((centres >= -GAP / 2) & (centres < facts[:, 1, :2] + GAP / 2)).all(axis=2)
        owners = holds.argmax(axis=1)
        facts = facts[owners]
        facts[~holds.any(axis=1), 4] = np.inf  # No box on the padding is within its limits.
        return cls(owners, facts, sides[owners])

    def __getitem__(self, rows: Array) -> "Origins":
        return Origins(self.places[rows], self._facts[rows], self.longer_sides[rows])

    def clipped(self, boxes: Array) -> Array:
        corners, sizes = self._facts[:, 0], self._facts[:, 1]
        return np.asarray((boxes - corners).clip(0, sizes) + corners)

    def to_view(self, boxes: Array) -> Array:
        return np.asarray((boxes - self._facts[:, 0]) * self._facts[:, 2])

    def to_picture(self, boxes: Array) -> Array:
        return np.asarray(self.to_view(boxes) + self._facts[:, 3])

    def whole(self, boxes: Array) -> Array:
        """Say which boxes, in their views' pixels, are not truncated by an edge of the crop."""
        return are_within(boxes, self._facts[:, 4])
