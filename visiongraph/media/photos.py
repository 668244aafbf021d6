"""Unrelated photos, as the input of a graph that edits them."""

import os
import re
from pathlib import Path

import cv2
import numpy as np
from PIL.ExifTags import Base as Exif

from ..errors import InputError, log
from ..messages.arrays import Array
from .pictures import read_page, read_picture
from .pillow import Page, opened, pages_of
from .source import Sample, Samples, Source

# Far longer than any tracker remembers.
_SECONDS_APART = 60.0
_PAIRS, _THUMBNAIL, _MIN_CORRELATION = 7, (24, 24), 0.7
LONGEST_BURST = 24
"""Up to this many pictures are treated as photos, even if they look like frames."""
_TURNED = 5, 6, 7, 8


class Photos(Source):
    """Unrelated photos of any size. One that cannot be read is skipped with a warning."""

    is_pictures = True

    def __init__(self, name: str, paths: list[Path], *, may_be_frames: bool = False) -> None:
        self.may_be_frames = may_be_frames
        self.name, self.files = name, paths
        self.pictures, self.unrelated = by_name(paths), True
        self._pages = list(self.pictures.values())
        self.fps, self.length = 1 / _SECONDS_APART, len(self._pages)

    def samples(self, wanted: range) -> Samples:
        indices, failures = range(len(self._pages))[wanted.start : wanted.stop : wanted.step], 0
        for index in indices:
            try:
                image = read_page(self._pages[index])
            except InputError as error:
                if (failures := failures + 1) == len(indices):
                    raise
                log.warning("%s It is left out.", error)
            else:
                yield Sample(index, None, image)


def by_name(paths: list[Path]) -> dict[str, Page]:
    """The pages by their path from the common folder. A file's second page has the suffix `#2`."""
    whole = [Path(os.path.normpath(path.absolute())) for path in paths]
    top = os.path.commonpath([path.parent for path in whole])
    return {
        absolute.relative_to(top).as_posix() + f"#{page.number + 1}" * bool(page.number): page
        for absolute, path in zip(whole, paths, strict=True)
        for page in pages_of([path])
    }


def are_frames(paths: list[Path]) -> bool:
    """Whether the pictures are a video's frames: numbered, of one size, and each like the next."""
    if len(paths) < 2 or len({re.sub(r"[0-9]+", "", path.name) for path in paths}) > 1:
        return False
    if len({shown_size(path) for path in paths} - {None}) > 1:
        return False
    firsts = np.unique(np.linspace(0, len(paths) - 2, _PAIRS).astype(int))
    return bool(
        np.median([_correlation(paths[n], paths[n + 1]) for n in firsts]) >= _MIN_CORRELATION
    )


def shown_size(path: Path) -> tuple[int, int] | None:
    with opened(path) as picture:
        if picture is None:
            return None
        # To look for a PNG's EXIF data would decode all of it.
        is_turned = "exif" in picture.info and picture.getexif().get(Exif.Orientation) in _TURNED
        return (picture.height, picture.width) if is_turned else picture.size


def _correlation(first: Path, second: Path) -> float:
    """The normalised cross-correlation of two pictures' thumbnails. It is 1 if both are blank."""
    try:
        one, other = (grey - grey.mean() for grey in map(_thumbnail, (first, second)))
    except InputError:
        return 0
    return float(((one * other).mean() + 1) / (one.std() * other.std() + 1))


def _thumbnail(path: Path) -> Array:
    grey = read_picture(path).to("grey").pixels
    return cv2.resize(grey, _THUMBNAIL, interpolation=cv2.INTER_AREA).astype(float)
