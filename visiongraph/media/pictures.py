"""Reads a folder or pattern of pictures as frames."""

import glob
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np

from ..errors import InputError, log
from ..limits import check_frame_size
from ..messages import Image
from ..messages.arrays import Array
from ..text import size_text
from .pillow import HEIF_SUFFIXES, Page, damaged, opened, pages_of, read_with_pillow, too_large
from .source import Sample, Samples, Source

_SUFFIXES = {".bmp", ".jfif", ".jpeg", ".jpg", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp"}
_SUFFIXES |= HEIF_SUFFIXES
_HEIF_STILLS = {b"ftyp" + brand for brand in (b"heic", b"heix", b"heim", b"heis", b"mif1", b"avif")}
_ANIMATED = "PNG", "WEBP", "AVIF"
_DARK, _PREVIEWS = 32, 5


def is_picture(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


def is_still(path: Path) -> bool:
    """Whether the file is one picture, by its content: an AVIF or PNG may be an animation."""
    if path.suffix.lower() == ".png":
        with opened(path) as picture:
            return not getattr(picture, "is_animated", False)
    return is_heif(path) or (is_picture(path) and path.suffix.lower() not in HEIF_SUFFIXES)


def is_heif(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(12)[4:] in _HEIF_STILLS


def natural_order(name: str | Path) -> tuple[list[int | str], str]:
    """A key that sorts 2 before 10."""
    parts = re.split(r"([0-9]{1,30})", str(name).casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], str(name)


def sorted_pictures(paths: Iterable[Path]) -> list[Path]:
    """The visible pictures among the paths, `2.png` before `10.png`."""
    shown = (p for p in paths if is_picture(p) and not p.name.startswith(".") and p.is_file())
    return sorted(shown, key=natural_order)


def matching(pattern: Path) -> list[Path] | None:
    """The pictures that `*.png` or `%04d.png` stands for; None if the path is no pattern."""
    numbered = re.fullmatch(r"(.*)%[0-9]*d(.*)", pattern.name)
    if numbered:
        name = re.compile(f"{re.escape(numbered[1])}[0-9]+{re.escape(numbered[2])}")
        return sorted_pictures(p for p in pattern.parent.glob("*") if name.fullmatch(p.name))
    if "*" not in str(pattern) and "?" not in str(pattern):
        return None
    if pattern.parent.is_dir():
        return sorted_pictures(pattern.parent.glob(pattern.name))
    return sorted_pictures(map(Path, glob.glob(str(pattern))))  # noqa: PTH207


def read_picture(path: Path) -> Image:
    """The picture as 8-bit BGR, turned as its EXIF data asks, and black where it is transparent."""
    return read_page(Page(path))


def read_page(page: Page) -> Image:
    pixels = _decoded(page)
    return Image(pixels if pixels.dtype == np.uint8 else (pixels >> 8).astype(np.uint8))


def _decoded(page: Page) -> Array:
    path = page.path
    with opened(path) as picture:
        is_transparent = bool(picture and picture.has_transparency_data)
        if picture and picture.format in _ANIMATED and getattr(picture, "is_animated", False):
            raise InputError(
                f"{path} is an animation, and not one picture. Save it as a GIF or a video, and "
                "give that file alone."
            )
    try:
        if page.number or is_transparent or path.suffix.lower() in HEIF_SUFFIXES or is_heif(path):
            return read_with_pillow(page)[0]
        data = np.frombuffer(path.read_bytes(), np.uint8)
        pixels = cv2.imdecode(data, cv2.IMREAD_COLOR | cv2.IMREAD_ANYDEPTH) if data.size else None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except cv2.error:
        raise too_large(path) from None
    if pixels is None:
        raise damaged(path)
    if pixels.dtype not in (np.uint8, np.uint16):
        raise InputError(f"{path} holds {pixels.dtype} values. Save it with 8 or 16 bits.")
    check_frame_size(str(path), (pixels.shape[1], pixels.shape[0]))
    return pixels


def _first_gap(paths: list[Path]) -> Path | None:
    """The first picture after a gap in the numbering, if the names count frames."""
    numbers = [re.fullmatch(r"(.*?)([0-9]{1,9})\D*", path.stem) for path in paths]
    if len({number and number[1] for number in numbers}) > 1 or not numbers[0]:
        return None
    steps = np.diff([int(number[2]) for number in numbers if number])
    counts_frames = len(steps) and 2 * np.count_nonzero(steps == 1) >= len(steps)
    return paths[1 + (steps > 1).argmax()] if counts_frames and (steps > 1).any() else None


def encoded(bgr: Array, suffix: str) -> bytes:
    """The pixels as the bytes of a .jpg or .png file."""
    options = [cv2.IMWRITE_JPEG_QUALITY, 85] if suffix == ".jpg" else []
    return cv2.imencode(suffix, bgr, options)[1].tobytes()


def fitted(image: Image, side: int) -> Image:
    """Resize the image so that its longer side has `side` pixels."""
    size = [max(round(length * side / max(image.size)), 1) for length in image.size]
    method = cv2.INTER_AREA if side < max(image.size) else cv2.INTER_LINEAR
    sx, sy = (s * new / old for s, new, old in zip(image.scale, size, image.size, strict=True))
    pixels = cv2.resize(image.pixels, size, interpolation=method)
    return Image(pixels, (sx, sy), image.space, view=image.view)


class Pictures(Source):
    is_pictures = True

    def __init__(self, name: str, paths: list[Path]) -> None:
        if not paths:
            raise InputError(f"{name} has no pictures ({', '.join(sorted(_SUFFIXES))}).")
        self.name, self._pages, self.files = name, pages_of(paths), paths
        self.length, self.still = len(self._pages), len(self._pages) == 1
        first = _decoded(self._pages[0])
        self._size = first.shape[1], first.shape[0]
        if first.dtype == np.uint16 and 0 < first.max() < 256 * _DARK:
            message = "%s has 16 bits but no value over %d, so it is nearly black. Scale it up."
            log.warning(message, paths[0], first.max())
        if after := _first_gap(paths):
            message = "the numbers skip before %s. Frames are counted as if they did not."
            log.warning(message, after)

    def previews(self) -> Iterator[Image]:
        for page in self._pages[:: len(self._pages) // _PREVIEWS + 1]:
            # A bad picture is reported when its turn comes.
            with suppress(InputError):
                yield read_page(page)

    def samples(self, wanted: range) -> Samples:
        for index in range(wanted.start, min(wanted.stop, len(self._pages)), wanted.step):
            image = read_page(self._pages[index])
            if image.size != self._size:
                raise InputError(
                    f"{self._pages[index].path} is {size_text(image.size)}, but the first picture "
                    f"is {size_text(self._size)}. All frames need one size."
                )
            yield Sample(index, None, image)
