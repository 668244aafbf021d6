"""The cache's folder: a file for each entry, under a limit on their size."""

import json
import math
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import mkstemp
from threading import Lock
from typing import IO, Any

from ...errors import InputError, log
from ...paths import expanded, user_cache
from .. import records

_SUFFIX, _DRAFT = ".entry", ".draft"
_DEFAULT_GIGABYTES = 5
# A draft that has not grown for this long was left by a run that was killed.
_STALE_SECONDS = 24 * 3600


class Store:
    """The cache's folder. Entries are atomic and immutable, so runs share it without a lock."""

    def __init__(self, folder: str | Path | None = None) -> None:
        folder = folder or os.environ.get("VISIONGRAPH_CACHE") or user_cache()
        self.folder = expanded(folder).absolute()
        text = os.environ.get("VISIONGRAPH_CACHE_GB") or _DEFAULT_GIGABYTES
        self.failed = False
        """Whether writing has failed, and the user has been told."""
        self._reporting = Lock()
        self.limit = math.nan
        with suppress(ValueError):
            self.limit = 1e9 * float(text)
        if not self.limit > 0:
            raise InputError(f"VISIONGRAPH_CACHE_GB must be a positive number, not '{text}'.")

    def open(self, key: str) -> tuple[IO[bytes], dict[str, Any]] | None:
        """Open an intact entry, with its last record. It stays readable if a run evicts it."""
        path = self.folder / f"{key}{_SUFFIX}"
        try:
            stream = path.open("rb")
        except OSError:
            return None
        try:
            texts = (text for text, _, _ in records.raw_records(stream, str(path)))
            about, last = json.loads(next(texts)), b"{}"
            for last in texts:  # noqa: B007
                pass
            if about["key"] == key:
                with suppress(OSError):
                    os.utime(path)
                return stream, json.loads(last)["end"]
        except (records.DamagedError, InputError, OSError, ValueError, KeyError, TypeError):
            pass
        stream.close()
        return None

    def draft(self, key: str, about: dict[str, Any]) -> tuple[Path, IO[bytes]]:
        self.folder.mkdir(parents=True, exist_ok=True)
        handle, name = mkstemp(_DRAFT, dir=self.folder)
        stream = os.fdopen(handle, "wb")
        records.begin(stream, about | {"key": key})
        return Path(name), stream

    def commit(self, draft: Path, key: str) -> None:
        # As readable as its folder, which several users may share.
        draft.chmod(self.folder.stat().st_mode & 0o666)
        entry = self.folder / f"{key}{_SUFFIX}"
        try:
            draft.replace(entry)
        except PermissionError:
            # On Windows, some run is reading that entry, which holds the same.
            if not entry.is_file():
                raise
            draft.unlink()

    def report(self, error: OSError) -> None:
        """Say once that writing fails, though several threads may find it out together."""
        with self._reporting:
            if not self.failed:
                log.warning("cannot write to the cache %s: %s.", self.folder, error.strerror)
            self.failed = True

    def entries(self) -> list[tuple[Path, int]]:
        """The entries with their sizes, the most recently used first."""
        found = sorted(self._files(_SUFFIX), key=lambda file: -file[1].st_mtime_ns)
        return [(path, status.st_size) for path, status in found]

    def describe(self, entry: Path) -> dict[str, Any]:
        with (
            suppress(records.DamagedError, InputError, OSError, ValueError, TypeError),
            entry.open("rb") as stream,
        ):
            return dict(next(records.records(stream, str(entry)))[0])
        return {}

    def trim(self, limit: float | None = None) -> None:
        """Evict the least recently used (LRU) entries, down to the limit."""
        room = self.limit if limit is None else limit
        stale = [p for p, s in self._files(_DRAFT) if s.st_mtime < time.time() - _STALE_SECONDS]
        for path, size in self.entries():
            room -= size
            stale += [path] * (room < 0 or limit == 0)
        for path in stale:
            # Windows keeps an entry that a run is reading. It goes next time.
            with suppress(PermissionError):
                path.unlink(missing_ok=True)

    def _files(self, suffix: str) -> Iterator[tuple[Path, os.stat_result]]:
        for path in self.folder.glob(f"*{suffix}"):
            with suppress(FileNotFoundError):
                yield path, path.stat()
