"""What the user's options and the footage tell about a label file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath

from ..errors import InputError, log
from ..media.pictures import natural_order
from ..media.reading import AS_IT_IS, Reading, Size
from ..media.sequence import SequenceInfo, info_file, read_info
from ..media.source import Source, picture_names
from .rows import LAST_FRAME

_NUMBERED = re.compile(r"(.*?)([0-9]{1,12})(\D*)")
_AS_CVAT_NAMES_THEM = re.compile(r"frame_[0-9]{6}")


@dataclass(frozen=True)
class Context:
    reading: Reading = AS_IT_IS
    footage: Source | None = None
    first_frame_option: str = "--first-frame"
    """This and `footage_option` are the options that error messages suggest."""
    footage_option: str = "--footage VIDEO"
    image_frames: Mapping[int | str, int] = field(default_factory=dict)
    """For COCO results, the frame of each image id in the data set that they refer to."""
    categories: Mapping[int, str] = field(default_factory=dict)
    """The names of the classes in that data set."""

    @property
    def first_frame(self) -> int:
        """The number that a file's rows give to the first frame."""
        return 1 if self.reading.first_frame is None else self.reading.first_frame

    @cached_property
    def _footage_size(self) -> Size | None:
        first = next(self.footage.samples(range(1)), None) if self.footage else None
        if first is None or not hasattr(first.value, "scale"):
            return None
        (width, height), (sx, sy) = first.value.size, first.value.scale
        return round(width / sx), round(height / sy)

    def size(self, path: Path) -> Size | None:
        return self.reading.size or self._footage_size or info_beside(path).size

    def required_size(self, path: Path, why: str) -> Size:
        if size := self.size(path):
            return size
        raise InputError(
            f"{path} {why}, so the picture's size is needed. Give it as in --size 640x480, or give "
            f"{self.footage_option}."
        )

    def frames_of(self, names: Sequence[str], path: Path) -> list[int]:
        """The frame, counted from 1, that each picture's name stands for."""
        stems = [stem_of(name) for name in names]
        pictures = picture_names(self.footage) if self.footage else {}
        known = {stem_of(name): index + 1 for index, name in pictures.items()}
        if known and {*stems} <= known.keys():
            return [known[stem] for stem in stems]
        parts = [match for stem in stems if (match := _NUMBERED.fullmatch(stem))]
        numbers = [int(match[2]) for match in parts]
        is_series = len({*numbers}) == len(names) and len({match[1] for match in parts}) <= 1
        if is_series and max(numbers, default=0) <= LAST_FRAME:
            first = self._first_number(stems, numbers, path)
            return [number + 1 - first for number in numbers]
        if len(names) > 1:
            log.warning(
                "the names in %s do not count the frames of one video, so they are taken in their "
                "order. If pictures without boxes are missing, give the folder of all "
                "pictures too.",
                path,
            )
        order = sorted(range(len(names)), key=lambda n: natural_order(names[n]))
        return [rank for _, rank in sorted(zip(order, range(1, len(names) + 1), strict=True))]

    def _first_number(self, stems: list[str], numbers: list[int], path: Path) -> int:
        if self.reading.first_frame is not None:
            return self.reading.first_frame
        if 0 in numbers or not stems or not all(map(_AS_CVAT_NAMES_THEM.fullmatch, stems)):
            return int(0 not in numbers)
        # CVAT counts such names from 0, and FFmpeg from 1.
        first = int(1 in numbers)
        message = "the names in %s are taken to count from %d. If that is wrong, give %s %d."
        log.warning(message, path, first, self.first_frame_option, 1 - first)
        return first


def stem_of(name: str) -> str:
    """The stem of a POSIX or Windows path. Only an ending like `.jpg` counts as a suffix."""
    last = PurePosixPath(name.replace("\\", "/")).name
    return re.sub(r"\.[A-Za-z][A-Za-z0-9]{1,3}$", "", last)


def info_beside(path: Path) -> SequenceInfo:
    """Read the `seqinfo.ini` in the labels' folder, or else in its parent."""
    folder = path.absolute() if path.is_dir() else path.absolute().parent
    return read_info(folder if info_file(folder) else folder.parent)
