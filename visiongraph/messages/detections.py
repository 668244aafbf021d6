"""What a detector found in one frame."""

from collections.abc import Iterable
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

    @staticmethod
    def skipped() -> "Detections":
        """For a frame that the detector did not look at. No track counts it as a miss."""
        return _SKIPPED

    @property
    def looked(self) -> bool:
        """False for `skipped()`: there are no rows because nobody looked."""
        return not isinstance(self, SkippedDetections)

    @classmethod
    def from_supervision(cls, detections: Any) -> Self:
        """From a `supervision.Detections` or `KeyPoints`. Its `data` become extra columns."""
        columns = interop.from_supervision(detections, cls._SCORE)
        columns.pop("ids", None)
        return cls(**columns)

    @property
    def scores(self) -> Floats:
        """How sure the detector is; higher is surer."""
        return self._columns["scores"]


class SkippedDetections(Detections):
    """A class of its own, so that it stays what it is through `with_columns` and a selection."""

    __slots__ = ()

    @classmethod
    def concatenate(cls, tables: Iterable[Self]) -> Any:
        return Detections.concatenate(tables)


_SKIPPED = SkippedDetections(())
