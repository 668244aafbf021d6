"""What only Pillow reads of a picture file: its header, its pages, its transparency, and HEIC."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import PIL.Image
import PIL.ImageOps

from ..errors import InputError
from ..limits import FRAME_LIMIT, check_frame_size
from ..messages.arrays import Array

HEIF_SUFFIXES = {".avif", ".heic", ".heif", ".hif"}
TIFF_SUFFIXES = {".tif", ".tiff"}
_FAULTS = OSError, ValueError, RuntimeError, EOFError, SyntaxError
# Bit 0 of this TIFF tag marks a page as a preview of another.
_SUBFILE_TYPE = 254


class Page(NamedTuple):
    """One picture of a file. Only a TIFF file has several."""

    path: Path
    number: int = 0


def too_large(path: Path) -> InputError:
    return InputError(f"{path} is too large: a frame may have {FRAME_LIMIT}.")


def damaged(path: Path) -> InputError:
    return InputError(f"{path} cannot be read as a picture. Is it damaged?")


@cache
def register_heif() -> None:
    import pillow_heif

    pillow_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)


@contextmanager
def opened(path: Path) -> Iterator[PIL.Image.Image | None]:
    """Open a picture for its header and metadata. Gives None if Pillow cannot read them."""
    if path.suffix.lower() in HEIF_SUFFIXES:
        register_heif()
    # Pillow warns of large pictures and odd tags. Our own limits hold for the pixels.
    with warnings.catch_warnings(action="ignore"):
        try:
            picture = PIL.Image.open(path)
        except (*_FAULTS, PIL.Image.DecompressionBombError):
            yield None
        else:
            with picture:
                yield picture


def pages_of(paths: list[Path]) -> list[Page]:
    """Every picture in these files, in order."""
    return [Page(path, number) for path in paths for number in _page_numbers(path)]


def _page_numbers(path: Path) -> list[int]:
    numbers = [0]
    if path.suffix.lower() not in TIFF_SUFFIXES:
        return numbers
    with opened(path) as picture:
        try:
            for number in range(1, getattr(picture, "n_frames", 1)):
                assert picture is not None
                picture.seek(number)
                numbers += [number] * (not picture.getexif().get(_SUBFILE_TYPE, 0) & 1)
        except (*_FAULTS, TypeError):
            # The damage is reported when this page is read.
            numbers.append(numbers[-1] + 1)
    return numbers


def read_with_pillow(page: Page) -> tuple[Array, Array | None]:
    """The upright picture as BGR, which is black where it is transparent, and its alpha channel."""
    register_heif()
    path = page.path
    try:
        # Given a path, Pillow maps an uncompressed TIFF into memory, and scrambles a turned one.
        with path.open("rb") as file, PIL.Image.open(file) as picture:
            if page.number:
                picture.seek(page.number)
                # Pillow 11 would apply an earlier page's palette.
                picture.palette = picture.palette if picture.mode in ("P", "PA") else None
            check_frame_size(str(path), picture.size)
            upright = PIL.ImageOps.exif_transpose(picture) or picture
            if upright.mode.startswith("I"):
                grey = (np.asarray(upright) >> 8).astype(np.uint8)
                return np.dstack([grey] * 3), None
            if not upright.has_transparency_data:
                return np.asarray(upright.convert("RGB"))[..., ::-1].copy(), None
            rgba = np.asarray(upright.convert("RGBA"))
            return rgba[..., 2::-1] * (rgba[..., 3:] > 0), rgba[..., 3]
    except (PIL.Image.DecompressionBombError, PIL.Image.DecompressionBombWarning):
        raise too_large(path) from None
    except (*_FAULTS, TypeError):
        raise damaged(path) from None
