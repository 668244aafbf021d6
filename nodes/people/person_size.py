"""How large a person is at each row of the picture."""

from dataclasses import dataclass

import numpy as np

from visiongraph.toolkit import Array

# Near the horizon the line gives no size at all.
_MIN_HEIGHT = 4.0


@dataclass(frozen=True, slots=True)
class SizeByRow:
    """On flat ground, height is a straight line in the row of the feet. All in input pixels."""

    at_top: float
    slope: float
    aspect: float
    """Width over height."""

    def heights(self, feet: Array) -> Array:
        return np.maximum(self.at_top + self.slope * feet, _MIN_HEIGHT)

    def areas(self, feet: Array) -> Array:
        """Return the area of a person's box for each row of the feet."""
        return np.asarray(self.aspect * self.heights(feet) ** 2)
