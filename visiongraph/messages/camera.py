"""The camera's motion between two frames, for camera motion compensation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, frozen_copy
from .display import matrix_html


@dataclass(frozen=True, slots=True, eq=False, init=False)
class CameraMotion:
    """The 2 x 3 affine map from the previous frame's input pixels to this frame's."""

    matrix: Floats

    def __init__(self, matrix: ArrayLike) -> None:
        values = frozen_copy(matrix, np.float64)
        if values.shape != (2, 3) or not np.isfinite(values).all():
            raise ValueError(f"CameraMotion needs a finite 2 x 3 matrix, got {values.tolist()}")
        object.__setattr__(self, "matrix", values)

    @classmethod
    def empty(cls) -> "CameraMotion":
        """No motion."""
        return cls(np.eye(2, 3))

    def _repr_html_(self) -> str:
        columns = "previous x", "previous y", "shift"
        return matrix_html("CameraMotion", self.matrix, ("x", "y"), columns)
