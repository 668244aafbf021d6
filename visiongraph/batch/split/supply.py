"""Gets the pieces made, and waits for each when its turn has come."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

from ...errors import InputError
from ..pools import Died, Pool
from .piece import Piece, read_end

_POLL_SECONDS = 0.02


class Supply:
    def __init__(self, pool: Pool, pieces: Sequence[Piece], given_up: Event) -> None:
        """Only `pieces` are made. Once `given_up` is set, any waiting ends."""
        self._pieces, self._given_up = pieces, given_up
        self._runs_here = type(pool) is Pool
        if self._runs_here:
            pieces = [replace(piece, is_given_up=given_up.is_set) for piece in pieces]
        self._results = pool.polled(pieces)
        self._awaited = {piece.file for piece in pieces}
        self._failures: dict[Path, Exception | Died | None] = {}

    def keep_busy(self) -> None:
        """Hand any idle worker its next piece."""
        while not self._runs_here and self._collect():
            pass

    def finished(self, piece: Piece) -> dict[str, Any]:
        """Wait for a piece, and return what it says about its run, or raise its error."""
        while piece.file in self._awaited:
            if not self._collect() and self._given_up.wait(_POLL_SECONDS):
                raise KeyboardInterrupt
        name = f"the piece from frame {piece.stretch.first}"
        failure = self._failures.get(piece.file)
        if isinstance(failure, Died):
            raise InputError(f"{name} failed: {failure.reason}. --resume keeps the other pieces.")
        if failure:
            raise failure
        if (end := read_end(piece.file)) is None:
            raise InputError(
                f"{name} is missing from {piece.file.parent}, or damaged. On a cluster, the output "
                "folder must be on shared storage."
            )
        return end

    def _collect(self) -> bool:
        if result := next(self._results, None):
            file = self._pieces[result[0]].file
            self._awaited.remove(file)
            self._failures[file] = result[1]
        return bool(result)
