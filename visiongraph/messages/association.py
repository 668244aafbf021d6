"""The messages of data association: the cost matrix, and the assignment made from it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, freeze, frozen_copy, whole_numbers
from .display import counted, matrix_html, table_html


@dataclass(frozen=True, slots=True, eq=False, init=False)
class Costs:
    """A tracks x detections cost matrix. Lower is better, and infinity forbids (gates) the pair."""

    matrix: Floats

    def __init__(self, matrix: ArrayLike) -> None:
        values = frozen_copy(matrix, np.float64)
        if values.ndim != 2:
            raise ValueError(f"Costs needs a tracks x detections matrix, got shape {values.shape}")
        if values.size and not values.flat[values.argmin()] > -np.inf:  # argmin finds a NaN first.
            raise ValueError("a cost is NaN or minus infinity; use infinity to forbid a pair")
        object.__setattr__(self, "matrix", values)

    @classmethod
    def empty(cls) -> "Costs":
        """The costs between no tracks and no detections."""
        return cls(np.empty((0, 0)))

    def _repr_html_(self) -> str:
        tracks, detections = self.matrix.shape
        ids = getattr(self, "track_ids", None)
        rows = [f"row {n}" for n in range(tracks)] if ids is None else [f"track {n}" for n in ids]
        columns = [f"detection {n}" for n in range(detections)]
        title = f"Costs: {counted(tracks, 'track')} x {counted(detections, 'detection')}"
        note = "Lower is better, and ∞ forbids a pair."
        return matrix_html(title, self.matrix, rows, columns, note)


@dataclass(frozen=True, slots=True, eq=False, init=False)
class Matches:
    """Pairs of rows: track `tracks[k]` takes detection `detections[k]`.

    A track takes at most one detection. Several tracks may share one, as people share a blob.
    """

    tracks: Ints
    detections: Ints
    _last_rows: tuple[int, int] = field(init=False, repr=False, metadata={"internal": True})
    """The highest track row and the highest detection row, or -1 without any match."""

    def __init__(self, tracks: ArrayLike, detections: ArrayLike) -> None:
        track_rows, detection_rows = _rows(tracks), _rows(detections)
        if track_rows.ndim != 1 or track_rows.shape != detection_rows.shape:
            raise ValueError(
                "Matches needs two equally long lists of rows, "
                f"got shapes {track_rows.shape} and {detection_rows.shape}"
            )
        listed, taken = track_rows.tolist(), detection_rows.tolist()
        if listed and min(listed + taken) < 0:
            raise ValueError("a matched row is negative; leave an unmatched row out")
        if len(set(listed)) != len(listed):
            raise ValueError("a track is matched twice")
        object.__setattr__(self, "tracks", track_rows)
        object.__setattr__(self, "detections", detection_rows)
        object.__setattr__(self, "_last_rows", (max(listed), max(taken)) if listed else (-1, -1))

    @classmethod
    def empty(cls) -> "Matches":
        """No pairs."""
        return cls((), ())

    def by_track(self, tracks: int, detections: int) -> Ints:
        """Return each track's detection row, or -1, given the numbers of tracks and detections."""
        if self._last_rows[0] >= tracks or self._last_rows[1] >= detections:
            raise ValueError(
                f"the matches are not for these {tracks} tracks and {detections} detections. "
                "Wire in the ones that the costs were made from"
            )
        taken = np.empty(tracks, np.int64)
        taken.fill(-1)
        taken[self.tracks] = self.detections
        return freeze(taken)

    def __len__(self) -> int:
        return len(self.tracks)

    def _repr_html_(self) -> str:
        ids = getattr(self, "track_ids", None)
        columns = {} if ids is None else {"track": ids}
        columns |= {"track row": self.tracks, "detection": self.detections}
        return table_html(f"Matches: {counted(len(self), 'pair')}", columns)


@dataclass(frozen=True, slots=True, eq=False, init=False)
class LabelledCosts(Costs):
    """Tapped costs, with the id of each row's track and each column's row in the detections."""

    track_ids: Ints
    detection_rows: Ints

    def __init__(self, matrix: ArrayLike, track_ids: ArrayLike) -> None:
        Costs.__init__(self, matrix)
        object.__setattr__(self, "track_ids", frozen_copy(track_ids, np.int64))
        object.__setattr__(self, "detection_rows", freeze(np.arange(self.matrix.shape[1])))


@dataclass(frozen=True, slots=True, eq=False, init=False)
class LabelledMatches(Matches):
    """Tapped matches, with the id of each pair's track."""

    track_ids: Ints

    def __init__(self, tracks: ArrayLike, detections: ArrayLike, track_ids: ArrayLike) -> None:
        Matches.__init__(self, tracks, detections)
        object.__setattr__(self, "track_ids", frozen_copy(track_ids, np.int64))


def labelled(value: Costs | Matches, ids: Ints) -> Costs | Matches:
    """Add the ids of the table of tracks, unless the value cannot have been made from it."""
    if isinstance(value, Costs):
        return LabelledCosts(value.matrix, ids) if len(value.matrix) == len(ids) else value
    if (value.tracks >= len(ids)).any():
        return value
    return LabelledMatches(value.tracks, value.detections, ids[value.tracks])


def _rows(values: ArrayLike) -> Ints:
    array = np.asarray(values)
    if array.dtype.kind == "i":
        return frozen_copy(values, np.int64)
    if array.dtype.kind == "b" and array.size:
        raise ValueError("Matches needs the numbers of rows, not booleans; see np.flatnonzero")
    return whole_numbers(array, "matched rows")
