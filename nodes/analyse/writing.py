"""What the nodes that write into the run's folder share."""

import re
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

import cv2
import numpy as np

from visiongraph import Image, InputError, Node, Param
from visiongraph.toolkit import Array, csv_text, write_bytes

_SECONDS_BETWEEN_SAVES = 1.0
_MOST_TIME_SAVING = 0.02
"""Saving takes at most this share of the run's time, although the tables of a long run grow."""
_claiming = threading.Lock()


class Writing(Node):
    """The base of nodes that write files called `name`. A run without a folder writes nothing.

    The files are saved repeatedly during the run, so that a run that is killed leaves them behind.
    """

    name: str

    def written_files(self) -> list[str]:
        """List what the node puts in the run's folder. The name of a subfolder ends in a slash."""
        return [f"{self.name}/"]

    def save(self) -> None:
        """Write what is known so far, without changing what is written later."""

    def check_params(self) -> None:
        if not re.fullmatch(r"[\w-]+", self.name):
            raise ValueError(f"the name '{self.name}' may hold only letters, digits, _ and -")

    def start(self) -> None:
        self._claimed, self._save_at = False, 0.0
        if self.has_folder and (path := self._taken()):
            raise InputError(f"{path} exists already. Choose another folder, or remove it.")

    def claim(self) -> bool:
        """Create the node's subfolders and files, once. Return False if the run has no folder."""
        if self.has_folder and not self._claimed:
            with _claiming:
                if path := self._taken():
                    raise InputError(f"another node writes '{path.name}' too. Change `name`.")
                for name in (name for name in self.written_files() if name.endswith("/")):
                    (self.folder / name).mkdir()
                self.save()
            self._claimed = True
        return self._claimed

    def save_if_due(self, *, has_news: bool = False) -> None:
        if self.claim() and (has_news or monotonic() > self._save_at):
            began = monotonic()
            # On Windows, a file cannot be replaced while another program has it open.
            with suppress(PermissionError):
                self.save()
            pause = (monotonic() - began) / _MOST_TIME_SAVING
            self._save_at = monotonic() + max(pause, _SECONDS_BETWEEN_SAVES)

    def finish(self) -> None:
        if self._claimed:
            self.save()

    def _taken(self) -> Path | None:
        paths = (self.folder / name for name in self.written_files())
        return next((path for path in paths if path.exists()), None)


def margin_param(default: float) -> Any:
    return Param(default, ge=0, le=100, doc="The share of a box's size that is added on each side.")


def save_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    write_bytes(path, csv_text([list(row) for row in (header, *rows)]).encode())


def save_picture(path: Path, pixels: Array, like: Image) -> None:
    """Write pixels in the colour space of `like`. `cv2.imwrite` does not take every path."""
    bgr = Image(np.array(pixels), space=like.space).to("bgr").pixels
    write_bytes(path, cv2.imencode(path.suffix, bgr)[1].tobytes())
