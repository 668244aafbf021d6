"""Removal of short tracks (Karlsson et al. 2008, III-E)."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from visiongraph import Node, Param, Status, Tracks


class DropShort(Node):
    """Report no track that is shorter than some number of frames. It looks that far ahead.

    Only frames in which it is reported count, whether it was detected there or not.
    """

    min_frames: int = Param(
        15,
        ge=1,
        le=10_000,
        doc="The fewest frames that a track must last. Raising it drops more clutter, and "
        "delays the results more.",
    )

    @property
    def hold_back(self) -> int:
        return self.min_frames - 1

    def start(self) -> None:
        self._waiting: deque[Tracks] = deque()
        self._lengths: dict[int, int] = {}

    def process(self, tracks: Tracks) -> Iterator[Tracks]:
        self._waiting.append(tracks)
        for key in tracks.ids[tracks.status == Status.CONFIRMED].tolist():
            self._lengths[key] = self._lengths.get(key, 0) + 1
        if len(self._waiting) > self.hold_back:
            yield self._next()

    def flush(self) -> Iterator[Tracks]:
        while self._waiting:
            yield self._next()

    def _next(self) -> Tracks:
        tracks = self._waiting.popleft()
        long = [self._lengths.get(key, 0) >= self.min_frames for key in tracks.ids.tolist()]
        present = {key for held in (tracks, *self._waiting) for key in held.ids.tolist()}
        self._lengths = {key: n for key, n in self._lengths.items() if key in present}
        return tracks.with_columns(status=np.where(long, tracks.status, Status.TENTATIVE))
