"""The objects being followed in one frame, with their trackers' state."""

from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import interop
from .arrays import Array, Bools, Floats, Ints
from .reasons import Reasons
from .table import Table


class Status(IntEnum):
    """A track's stage in its life cycle. Only confirmed tracks leave the top graph."""

    TENTATIVE = 0
    """New, and perhaps a false positive."""
    CONFIRMED = 1
    """Reported in this frame, whether seen or only predicted."""
    LOST = 2
    """Confirmed before and remembered, but not reported until it is seen again."""


PUBLIC_IDS = "public_ids"


class Tracks(Table):
    """Boxes under stable ids. A tracker keeps its state in extra columns."""

    __slots__ = ("_reasons",)
    _reasons: Reasons | Callable[[], Reasons]
    _STANDARD = MappingProxyType(
        {
            "ids": np.int64,
            "confidence": np.float64,
            "classes": np.int64,
            "status": np.int64,
            "seen": np.bool_,
            "detection": np.int64,
        }
    )
    _SCORE = "confidence"

    def __init__(
        self,
        boxes: ArrayLike,
        ids: ArrayLike,
        *,
        confidence: ArrayLike = 1.0,
        classes: ArrayLike = -1,
        status: ArrayLike = Status.CONFIRMED,
        seen: ArrayLike = True,
        detection: ArrayLike = -1,
        **extras: ArrayLike,
    ) -> None:
        super().__init__(
            boxes,
            ids=ids,
            confidence=confidence,
            classes=classes,
            status=status,
            seen=seen,
            detection=detection,
            **extras,
        )

    def _checked(self, columns: Mapping[str, ArrayLike]) -> dict[str, Array]:
        checked = super()._checked(columns)
        if "ids" in checked:
            _require_unique(checked["ids"])
        return checked

    @classmethod
    def empty(cls) -> Self:
        """The table with no rows."""
        return cls((), ())

    @classmethod
    def from_supervision(cls, detections: Any) -> Self:
        """Convert a tracked `supervision.Detections`, without the rows whose id is negative."""
        if not len(detections):
            return cls.empty()
        columns = interop.from_supervision(detections, cls._SCORE)
        if "ids" not in columns:
            raise ValueError("these have no tracker_id: use Detections.from_supervision")
        tracked = np.asarray(columns["ids"]) >= 0
        return cls(**{n: c[tracked] if c.ndim else c for n, c in columns.items()})

    @classmethod
    def concatenate(cls, tables: Iterable[Self]) -> Self:
        """All rows, in order; see `Table.concatenate`. No id may occur twice."""
        joined = super().concatenate(tables)
        _require_unique(joined.ids)
        return joined

    @property
    def ids(self) -> Ints:
        """A stable key inside a graph; in its results, a count from 1 in order of appearance."""
        return self._columns["ids"]

    @property
    def public_ids(self) -> Ints:
        """The ids that the user sees, for a node whose input is annotated `NumberedTracks`.

        A track that the results have not shown has a number below 1.
        """
        if PUBLIC_IDS not in self._columns:
            raise AttributeError(
                "these tracks have no `public_ids`. Annotate the node's input as "
                "`tracks: NumberedTracks`. In a result, `ids` are the public ones already"
            )
        return self._columns[PUBLIC_IDS]

    @property
    def confidence(self) -> Floats:
        """The tracker's confidence in each box."""
        return self._columns["confidence"]

    @property
    def status(self) -> Ints:
        """Each track's `Status`."""
        return self._columns["status"]

    @property
    def seen(self) -> Bools:
        """True where this frame's evidence placed the box, False where it is only predicted."""
        return self._columns["seen"]

    @property
    def detection(self) -> Ints:
        """The row of this frame's detections that each track took, or -1."""
        return self._columns["detection"]

    @property
    def reasons(self) -> Reasons:
        """What the node that gave this very table says about its decisions, if anything."""
        given = getattr(self, "_reasons", Reasons)
        return given if isinstance(given, Reasons) else given()

    def with_reasons(self, reasons: Reasons | Callable[[], Reasons]) -> Self:
        """The same tracks, with words for `explain`. No table that is made from them has those.

        A function is called only if someone asks, which may be many frames later.
        """
        tracks = self._of(self._columns, self._working)
        tracks._reasons = reasons
        return tracks

    def _shown_columns(self) -> dict[str, Any]:
        names = {status.value: status.name.lower() for status in Status}
        status = [names.get(number, number) for number in self.status.tolist()]
        return {"(row)": (), "ids": ()} | super()._shown_columns() | {"status": status}


def _require_unique(ids: Array) -> None:
    if len(set(ids.tolist())) != len(ids):
        values, counts = np.unique(ids, return_counts=True)
        raise ValueError(f"track id {values[counts > 1][0]} occurs twice in one frame")
