"""The looks of those who have gone, by which they are known when they return."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from visiongraph import Frame, Status, Tracks
from visiongraph.toolkit import Array

from ..maths.assignment import assign
from ..maths.costs import same_class
from ..maths.embeddings import cosine_distances, has_numbers


class _Entry(NamedTuple):
    looks: Array
    kind: int
    time: float


def looks_by_id(ids: Array, coming: list[Tracks]) -> Array:
    """The latest that these frames know of each. All the ids are in the first frame."""
    looks = np.full((len(ids), coming[0]["embedding_model"].shape[1]), np.nan, np.float32)
    for row, key in enumerate(ids.tolist()):
        last = next(
            own
            for own in reversed(coming)
            if has_numbers(own, "embedding_model") and key in own.ids
        )
        looks[row] = last["embedding_model"][last.ids == key][0]
    return looks


class Gallery:
    def __init__(self, seconds: float, max_distance: float) -> None:
        self._seconds, self._max_distance = seconds, max_distance
        self._entries: dict[int, _Entry] = {}
        """By the id that a track goes by."""
        self._judged: set[int] = set()
        self.is_used = False

    def returns(
        self, frame: Frame, tracks: Tracks, coming: list[Tracks], names: Mapping[int, int]
    ) -> list[tuple[int, int]]:
        """Each new track that is an old one, with that one's id. `coming` begins with `tracks`."""
        self._judged &= names.keys()
        keys = tracks.ids.tolist()
        new = np.array([key not in self._judged for key in keys]) & tracks.seen
        if not new.any() or not has_numbers(tracks, "embedding_model"):
            return []
        proven = np.concatenate([own.ids[own.status != Status.TENTATIVE] for own in coming])
        new &= np.isin(tracks.ids, proven)
        self._judged |= set(tracks.ids[new].tolist())
        # One that its motion has joined to another goes by an old id already.
        new &= np.array([names[key] not in self._entries for key in keys])
        present = {names.get(key) for own in coming for key in own.ids[own.seen].tolist()}
        gone = {
            n: e
            for n, e in self._entries.items()
            if n not in present and frame.time - e.time <= self._seconds
        }
        if not gone or not new.any():
            return []
        looks, kinds, _ = map(np.array, zip(*gone.values(), strict=True))
        distances = cosine_distances(looks, looks_by_id(tracks.ids[new], coming))
        allowed = same_class(kinds, tracks.classes[new]) & (distances <= self._max_distance)
        pairs = assign(np.where(allowed, distances, np.inf), self._max_distance)
        old = np.array(list(gone))[pairs.tracks]
        return list(zip(tracks.ids[new][pairs.detections].tolist(), old.tolist(), strict=True))

    def remember(self, frame: Frame, tracks: Tracks, names: Mapping[int, int]) -> None:
        self.is_used = True
        for row in np.flatnonzero(tracks.seen) if has_numbers(tracks, "embedding_model") else ():
            if (key := int(tracks.ids[row])) in self._judged:
                self._entries[names[key]] = _Entry(
                    tracks["embedding_model"][row], tracks.classes[row], frame.time
                )
        self._entries = {
            n: e for n, e in self._entries.items() if frame.time - e.time <= self._seconds
        }
