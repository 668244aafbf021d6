"""What the nodes that write into the run's folder share."""

import re
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from time import monotonic

import cv2
import numpy as np

from visiongraph import Image, InputError, Node
from visiongraph.toolkit import Array, csv_text, write_bytes

_SECONDS_BETWEEN_SAVES = 1.0
_MOST_TIME_SAVING = 0.02
"""As a share of the run's time, since the tables of a long run grow."""
_claiming = threading.Lock()


class Writing(Node):
    """It has a parameter `name`. A run without a folder writes nothing.

    Its files are saved again and again during the run, so that one that is killed has them.
    """

    name: str

    def written_files(self) -> list[str]:
        """What it puts in the folder. The name of a subfolder ends in a slash."""
        return [f"{self.name}/"]

    def save(self) -> None:
        """Write what is known so far. It must not change what is written later."""

    def check_params(self) -> None:
        if not re.fullmatch(r"[\w-]+", self.name):
            raise ValueError(f"the name '{self.name}' may hold only letters, digits, _ and -")

    def start(self) -> None:
        self._claimed, self._save_at = False, 0.0
        if self.has_folder and (path := self._taken()):
            raise InputError(f"{path} exists already. Choose another folder, or remove it.")

    def claim(self) -> bool:
        """Make its subfolders and save its files, once. False without a folder."""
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


def save_table(path: Path, header: Sequence[str], rows: Sequence[Mapping[str, object]]) -> None:
    lines: list[list[object]] = [
        list(header),
        *([row.get(name) for name in header] for row in rows),
    ]
    write_bytes(path, csv_text(lines).encode())


def save_picture(path: Path, pixels: Array, like: Image) -> None:
    """OpenCV's own writer does not take every path."""
    bgr = Image(np.array(pixels), space=like.space).to("bgr").pixels
    write_bytes(path, cv2.imencode(path.suffix, bgr)[1].tobytes())
