"""MOTChallenge sequence folders: `seqinfo.ini` beside `img1/` or `video.*`."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..text import read_text

INFO_FILE = "seqinfo.ini"


@dataclass(frozen=True)
class SequenceInfo:
    fps: float | None = None
    length: int | None = None
    size: tuple[int, int] | None = None
    picture_folder: str = "img1"


def info_file(folder: Path) -> Path | None:
    """The folder's `seqinfo.ini`, in any case of letters."""
    return min(folder.glob("".join(f"[{c}{c.upper()}]" for c in INFO_FILE)), default=None)


def read_info(folder: Path) -> SequenceInfo:
    """The folder's `seqinfo.ini`. Every key is optional, and so is the file."""
    path = info_file(folder)
    if path is None:
        return SequenceInfo()
    # Not configparser: it reads an indented key as a continuation of the value above.
    entries: dict[str, tuple[int, str, str]] = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if entry := re.fullmatch(r"\s*(\w+)\s*[=:]\s*(.*?)(\s+[;#].*)?\s*", line):
            entries[entry[1].lower()] = number, entry[1], entry[2].strip("\"'")

    def positive(key: str) -> float | None:
        if key not in entries:
            return None
        number, written, text = entries[key]
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not 0 < value < math.inf:
            raise InputError(f"{path}:{number}: {written} must be a positive number, not '{text}'.")
        return value

    length, width, height = positive("seqlength"), positive("imwidth"), positive("imheight")
    return SequenceInfo(
        positive("framerate"),
        round(length) if length else None,
        (round(width), round(height)) if width and height else None,
        entries["imdir"][2] if "imdir" in entries else "img1",
    )


def footage_in(folder: Path, info: SequenceInfo) -> Path | None:
    """The sequence's picture folder or video file."""
    for name in (info.picture_folder, "img1", "img"):
        if name and (folder / name).is_dir():
            return folder / name
    return min(folder.glob("video.*"), default=None)


def write_info(folder: Path, fps: float | None, length: int, size: tuple[int, int]) -> None:
    rate = fps and f"{fps:g}"
    keys = {"frameRate": rate, "seqLength": length, "imWidth": size[0], "imHeight": size[1]}
    lines = ["[Sequence]", *(f"{key}={value}" for key, value in keys.items() if value)]
    (folder / INFO_FILE).write_text("\n".join(lines) + "\n", encoding="utf-8")
