"""What the nodes that write into the run's folder share."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import cv2
import numpy as np

from visiongraph import Image, InputError, Node
from visiongraph.toolkit import Array, csv_text


class Writing(Node):
    """It has a parameter `name`. A run without a folder writes nothing."""

    name: str

    def files(self) -> list[str]:
        """What it puts in the folder."""
        return [self.name]

    def check_params(self) -> None:
        if not re.fullmatch(r"[\w-]+", self.name):
            raise ValueError(f"the name '{self.name}' may hold only letters, digits, _ and -")

    def start(self) -> None:
        self._claimed = False
        for path in (self.folder / file for file in self.files()) if self.has_folder else ():
            if path.exists():
                raise InputError(f"{path} exists already. Choose another folder, or remove it.")

    def claim(self) -> bool:
        """Make its files, or folders where they have no suffix, once. False without a folder."""
        if self.has_folder and not self._claimed:
            for path in (self.folder / file for file in self.files()):
                try:
                    path.touch(exist_ok=False) if path.suffix else path.mkdir()
                except FileExistsError:
                    raise InputError(
                        f"another node writes '{path.name}' too. Change `name`."
                    ) from None
            self._claimed = True
        return self._claimed


def save_table(path: Path, header: Sequence[str], rows: Sequence[Mapping[str, object]]) -> None:
    lines: list[list[object]] = [
        list(header),
        *([row.get(name) for name in header] for row in rows),
    ]
    path.write_text(csv_text(lines), encoding="utf-8", newline="")


def save_picture(path: Path, pixels: Array, like: Image) -> None:
    """OpenCV's own writer does not take every path."""
    bgr = Image(np.array(pixels), space=like.space).to("bgr").pixels
    path.write_bytes(cv2.imencode(path.suffix, bgr)[1].tobytes())
