"""The ids that a user sees: they count from 1, in the order in which tracks are first shown."""

import numpy as np

from .arrays import Ints, freeze
from .tracks import PUBLIC_IDS, Status, Tracks

_CONFIRMED = int(Status.CONFIRMED)


class TrackNumbering:
    """Turns one edge's tracks, frame after frame, into what a user sees.

    Call it with each frame's tracks, and it gives the confirmed ones with ids from 1. A track that
    was given its public id earlier in the graph keeps it. Inside a run, take `NumberedTracks`.
    """

    def __init__(self) -> None:
        self._public_ids: dict[int, int] = {}
        self._given: set[int] = set()
        self._highest = 0
        self._never_shown: dict[int, int] = {}
        self.has_differed = False
        """Whether a track was shown under another id than the one that it came with."""

    def __call__(self, tracks: Tracks) -> Tracks:
        """Return the confirmed tracks under their public ids."""
        shown: Tracks = tracks[tracks.status == _CONFIRMED]
        known, keys = self._public_ids, shown.ids.tolist()
        columns = dict(shown.columns)
        earlier = columns.pop(PUBLIC_IDS).tolist() if PUBLIC_IDS in columns else None
        for row, key in enumerate(keys):
            if key not in known:
                known[key] = self._free_id(earlier[row] if earlier else 0)
        ids = [known[key] for key in keys]
        self.has_differed |= earlier is not None and earlier != ids
        return Tracks._of(columns | {"ids": freeze(np.array(ids, np.int64))})

    def marked(self, tracks: Tracks, shown: Tracks | None = None) -> Tracks:
        """Add the column `public_ids`, after numbering `shown`, which defaults to `tracks`.

        A track that was never shown gets 0 while tentative, and a unique negative id after that.
        """
        self(tracks if shown is None else shown)
        known, others = self._public_ids, self._never_shown
        ids = [
            known.get(key) or (status and others.setdefault(key, -1 - len(others)))
            for key, status in zip(tracks.ids.tolist(), tracks.status.tolist(), strict=True)
        ]
        return tracks.with_unchecked(**{PUBLIC_IDS: np.array(ids, np.int64)})

    def public(self, keys: Ints) -> Ints:
        """The public ids of the tracks that have these ids inside the graph, or else 0."""
        return np.array([self._public_ids.get(key, 0) for key in keys.tolist()], np.int64)

    def _free_id(self, wanted: int) -> int:
        number = wanted if wanted > 0 and wanted not in self._given else self._highest + 1
        self._given.add(number)
        self._highest = max(self._highest, number)
        return number
