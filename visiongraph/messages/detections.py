"""What a detector found in one frame."""

from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import interop
from .arrays import Floats
from .table import Table


class Detections(Table):
    """Boxes with a score and a class, and any extra columns."""

    __slots__ = ()
    _STANDARD = MappingProxyType({"scores": np.float64, "classes": np.int64})
    _SCORE = "scores"

    def __init__(
        self,
        boxes: ArrayLike,
        scores: ArrayLike = 1.0,
        classes: ArrayLike = -1,
        **extras: ArrayLike,
    ) -> None:
        super().__init__(boxes, scores=scores, classes=classes, **extras)

    @classmethod
    def from_supervision(cls, detections: Any) -> Self:
        """From a `supervision.Detections`. Its `data` become extra columns."""
        columns = interop.from_supervision(detections, cls._SCORE)
        columns.pop("ids", None)
        return cls(**columns)

    @property
    def scores(self) -> Floats:
        """How sure the detector is; higher is surer."""
        return self._columns["scores"]
