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
        """The result of a frame on which the detector did not run. It is no miss for any track."""
        return _SKIPPED

    @property
    def looked(self) -> bool:
        """Whether the detector ran on this frame. It is False only for `skipped()`."""
        return not isinstance(self, SkippedDetections)

    @classmethod
    def from_supervision(cls, detections: Any) -> Self:
        """Convert a `supervision.Detections` or `KeyPoints`. Its `data` become extra columns."""
        columns = interop.from_supervision(detections, cls._SCORE)
        columns.pop("ids", None)
        return cls(**columns)

    @property
    def scores(self) -> Floats:
        """The detector's confidence in each box."""
        return self._columns["scores"]


class SkippedDetections(Detections):
    """The type of `Detections.skipped()`, which survives `with_columns` and row selection."""

    __slots__ = ()

    @classmethod
    def concatenate(cls, tables: Iterable[Self]) -> Any:
        return Detections.concatenate(tables)


_SKIPPED = SkippedDetections(())
