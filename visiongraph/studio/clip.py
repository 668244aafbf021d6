"""The frames that the studio works on. They are decoded once, and kept."""

import threading

from ..errors import InputError, log
from ..graph import Graph
from ..media.live.stream_in import is_address
from ..messages.sizes import size_of
from ..runs.job import Options
from ..runtime.scheduler import Entry

MOST_BYTES, MOST_FRAMES = 1.2e9, 3000


class Clip:
    def __init__(self, graph: Graph, source: str, options: Options) -> None:
        if is_address(source):
            raise InputError("the studio needs a file, since it runs the same frames many times.")
        self._feed = options.feed(graph, source)
        self.entries: list[Entry] = []
        self.ended = False
        self.is_cut = False
        """Whether the input has more frames than fit."""
        self.fps, self._most, self._lock = self._feed.fps, MOST_FRAMES, threading.Lock()
        self.entry(0)

    @property
    def length(self) -> int:
        """The number of frames, which is an estimate until the input has ended."""
        expected = 0 if self.ended else min(self._feed.length or 0, self._most)
        return max(len(self.entries), expected)

    def entry(self, turn: int) -> Entry | None:
        with self._lock:
            while turn >= len(self.entries) and not self.ended:
                self._read()
        return self.entries[turn] if turn < len(self.entries) else None

    def _read(self) -> None:
        try:
            entry = self._feed.read()
        except InputError as error:
            log.warning("%s", error)
            entry = None
        if entry is None or len(self.entries) >= self._most:
            self.ended, self.is_cut = True, entry is not None
            self._feed.close()
            return
        self._most = min(self._most, max(int(MOST_BYTES / size_of(entry)), 1))
        self.entries.append(entry)
