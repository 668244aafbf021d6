"""A CSV file that grows during a run, by rows and by columns."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError, log
from ..growing_file import GrowingFile
from ..labels.write import csv_text
from ..text import write_bytes

MOST_COLUMNS = 250
"""The limit for columns that come after the first row, each of which rewrites the file."""


class GrowingTable:
    """Appends rows. A column that comes late is added on the right, and is empty in earlier rows.

    The file is a whole table at every moment. Until the first row, it has only `header`.
    """

    def __init__(self, path: Path, header: Iterable[str]) -> None:
        self._path, self._header = path, list(header)
        self._most = 0
        self._has_warned = False
        self._file = GrowingFile(path)
        self._file.append(csv_text([self._header]))

    def append(self, rows: list[dict[str, Any]]) -> None:
        if not rows:
            return
        names = dict.fromkeys(name for row in rows for name in row)
        if not self._most:
            self._header, self._most = list(names), len(names) + MOST_COLUMNS
            self._file.clear()
            self._file.append(csv_text([self._header]))
        elif names.keys() - self._header:
            self._widen([name for name in names if name not in self._header])
        self._file.append(csv_text([[row.get(name) for name in self._header] for row in rows]))

    def close(self) -> None:
        self._file.close()

    def _widen(self, new: list[str]) -> None:
        room = self._most - len(self._header)
        if len(new) > room and not self._has_warned:
            self._has_warned = True
            log.warning(
                "%s has gained %d columns, so '%s' and any further ones are left out of it. "
                "JSON Lines has room for all.",
                *(self._path.name, MOST_COLUMNS, new[room]),
            )
        if new := new[:room]:
            self._file.close()
            _, *rows = _rows_in(self._path)
            header, padding = [*self._header, *new], b"," * len(new) + b"\n"
            text = b"".join([csv_text([header]).encode(), *(row + padding for row in rows)])
            write_bytes(self._path, text)
            self._header, self._file = header, GrowingFile(self._path)


class StandbyTable(GrowingTable):
    """A table that stays hidden until it has more than the usual columns, and else is removed."""

    def __init__(self, path: Path, header: list[str]) -> None:
        self._target, self._usual = path, {*header}
        super().__init__(path.with_name(f".{path.name}.{os.getpid()}.new"), header)

    def append(self, rows: list[dict[str, Any]]) -> None:
        super().append(rows)
        if self._path != self._target and not self._usual.issuperset(self._header):
            if self._target.exists():
                raise InputError(
                    f"{self._target} exists already. Choose another folder with --out."
                )
            self._file.close()
            self._path = self._path.rename(self._target)
            self._file = GrowingFile(self._path)

    def close(self) -> None:
        super().close()
        if self._path != self._target:
            self._path.unlink(missing_ok=True)


def _rows_in(path: Path) -> Iterator[bytes]:
    """Yield each row without its line end. A line break between quotes is part of a cell."""
    with path.open("rb") as lines:
        row = b""
        for line in lines:
            row += line
            if row.count(b'"') % 2 == 0:
                yield row[:-1]
                row = b""
