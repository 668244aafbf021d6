"""The re-identification gallery: the embeddings by which returning objects are recognised."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from visiongraph import Frame, Status, Tracks
from visiongraph.toolkit import Array

from ..maths.assignment import assign
from ..maths.costs import same_class
from ..maths.embeddings import cosine_distances, has_numbers


class _Entry(NamedTuple):
    embedding: Array
    kind: int
    time: float


def latest_embeddings(ids: Array, coming: list[Tracks]) -> Array:
    """Return each id's latest embedding in these frames. All the ids are in the first frame."""
    latest = np.full((len(ids), coming[0]["embedding_model"].shape[1]), np.nan, np.float32)
    described = [tracks for tracks in reversed(coming) if has_numbers(tracks, "embedding_model")]
    for row, key in enumerate(ids.tolist()):
        last = next(tracks for tracks in described if key in tracks.ids)
        latest[row] = last["embedding_model"][last.ids == key][0]
    return latest


class Gallery:
    def __init__(self, seconds: float, max_distance: float) -> None:
        self._seconds, self._max_distance = seconds, max_distance
        self._entries: dict[int, _Entry] = {}
        """The entries, by the id under which a track is reported."""
        self._judged: set[int] = set()
        self.is_used = False

    def returns(
        self, frame: Frame, tracks: Tracks, coming: list[Tracks], names: Mapping[int, int]
    ) -> list[tuple[int, int]]:
        """Pair each re-identified new track with its old id. `coming` begins with `tracks`."""
        self._judged &= names.keys()
        keys = tracks.ids.tolist()
        new = np.array([key not in self._judged for key in keys]) & tracks.seen
        if not new.any() or not has_numbers(tracks, "embedding_model"):
            return []
        proven = np.concatenate([later.ids[later.status != Status.TENTATIVE] for later in coming])
        new &= np.isin(tracks.ids, proven)
        self._judged |= set(tracks.ids[new].tolist())
        # A track that was joined by its motion has an old id already.
        new &= np.array([names[key] not in self._entries for key in keys])
        present = {names.get(key) for later in coming for key in later.ids[later.seen].tolist()}
        gone = {name: entry for name, entry in self._recent(frame).items() if name not in present}
        if not gone or not new.any():
            return []
        embeddings, kinds, _ = map(np.array, zip(*gone.values(), strict=True))
        distances = cosine_distances(embeddings, latest_embeddings(tracks.ids[new], coming))
        allowed = same_class(kinds, tracks.classes[new]) & (distances <= self._max_distance)
        pairs = assign(np.where(allowed, distances, np.inf), self._max_distance)
        old = np.array(list(gone))[pairs.tracks]
        return list(zip(tracks.ids[new][pairs.detections].tolist(), old.tolist(), strict=True))

    def remember(self, frame: Frame, tracks: Tracks, names: Mapping[int, int]) -> None:
        self.is_used = True
        for row in np.flatnonzero(tracks.seen) if has_numbers(tracks, "embedding_model") else ():
            if (key := int(tracks.ids[row])) in self._judged:
                embedding = tracks["embedding_model"][row]
                self._entries[names[key]] = _Entry(embedding, tracks.classes[row], frame.time)
        self._entries = self._recent(frame)

    def _recent(self, frame: Frame) -> dict[int, _Entry]:
        return {n: e for n, e in self._entries.items() if frame.time - e.time <= self._seconds}
