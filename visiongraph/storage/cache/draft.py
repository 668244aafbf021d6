"""Writes a unit's outputs as a run makes them, for as long as that pays."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from .. import records
from ..encoding import NotStorableError, encode, packed
from .store import Store

# About what it costs to store a value.
_SECONDS_A_VALUE, _BYTES_A_SECOND = 60e-6, 1e8
# A few frames tell little about a node's cost, but a large value is too costly to try.
_TRIAL_FRAMES, _LARGE = 8, 100_000


class Entry(NamedTuple):
    key: str
    label: str
    kind: type


class Draft:
    """Entries being written. `allowance` gives the time budget for storing a number of frames."""

    def __init__(
        self, store: Store, entries: Sequence[Entry], source: str, allowance: Callable[[int], float]
    ) -> None:
        self._store, self._entries = store, entries
        self._source, self._allowance = source, allowance
        self._files: list[tuple[Path, IO[bytes]]] = []
        self._frames, self._seconds, self._given_up = 0, 0.0, False
        self.warnings: list[tuple[str, str]] = []

    def add(self, *values: Any) -> tuple[()]:
        if not self._given_up:
            self._guarded(lambda: self._add(values))
        return ()

    def commit(self) -> None:
        if not self._given_up:
            self._guarded(self._commit)

    def discard(self) -> None:
        self._given_up = True
        for path, stream in self._files:
            # In this order, since Windows removes no file that is open.
            with suppress(OSError):
                stream.close()
            with suppress(OSError):
                path.unlink(missing_ok=True)

    def _guarded(self, work: Callable[[], None]) -> None:
        """Do the work, and discard the draft if it fails, so that the cache never fails a run."""
        try:
            work()
        except NotStorableError:
            self.discard()
        except OSError as error:
            self.discard()
            self._store.report(error)

    def _add(self, values: Sequence[Any]) -> None:
        encoded = [encode(v, entry.kind) for v, entry in zip(values, self._entries, strict=True)]
        size = sum(array.nbytes for _, arrays in encoded for array in arrays)
        self._frames += 1
        self._seconds += len(values) * _SECONDS_A_VALUE + size / _BYTES_A_SECOND
        judged = self._frames >= _TRIAL_FRAMES or size > _LARGE
        too_large = any(stream.tell() > self._store.limit for _, stream in self._files)
        if too_large or (judged and self._seconds > self._allowance(self._frames)):
            self.discard()
            return
        for entry in self._entries[len(self._files) :]:
            about = {"port": entry.label, "input": self._source}
            self._files.append(self._store.draft(entry.key, about))
        for (_, stream), (plain, arrays) in zip(self._files, encoded, strict=True):
            records.write(stream, plain, packed(arrays))

    def _commit(self) -> None:
        for (path, stream), entry in zip(self._files, self._entries, strict=False):
            with stream:
                records.write(stream, {"end": {"warnings": self.warnings}})
            self._store.commit(path, entry.key)
