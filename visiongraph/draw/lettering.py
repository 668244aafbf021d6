"""Draws text in any script. OpenCV's own fonts have `?` for most letters beyond ASCII."""

import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import groupby
from math import ceil
from pathlib import Path

import numpy as np
from noto_cjk_sans_jp_regular import FONT_PATH  # type: ignore[import-untyped]
from PIL import Image, ImageDraw, ImageFont, features

from ..errors import log
from ..messages.arrays import Array
from ..paths import expanded

_FONT_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "~/.fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "C:/Windows/Fonts",
)
_UNASSIGNED = "\U0010ffff"
_TRIAL_SIZE = 16


@lru_cache(maxsize=1024)
def lettering(text: str, size: int) -> Array:
    """Render one line of text as an alpha mask from 0 to 255. `size` is in pixels."""
    text = unicodedata.normalize("NFC", " ".join(text.splitlines()) or " ")
    if not features.check("raqm") and {"R", "AL"} & {*map(unicodedata.bidirectional, text)}:
        _warn_once("install the library FriBiDi, or the overlay draws Arabic and Hebrew backwards.")
    text = "".join(letter if _font_for(letter) else _spelled(letter) for letter in text)
    # One font for all of it joins Arabic letters, and keeps words in their order.
    files = dict.fromkeys(map(_font_for, text))
    whole = next((f for f in files if f and all(_has_glyph(f, letter) for letter in text)), None)
    runs = [
        (_font(file, size), "".join(letters))
        for file, letters in groupby(text, lambda letter: whole or _font_for(letter))
    ]
    boxes = np.array([font.getbbox(run, anchor="ls") for font, run in runs])
    starts = np.cumsum([0, *(font.getlength(run) for font, run in runs)]).tolist()
    above, below = max(-boxes[:, 1].min(), ceil(0.75 * size)), max(boxes[:, 3].max(), 0)
    picture = Image.new("L", (ceil(starts[-1]) + 1, int(above + below)))
    for (font, run), start in zip(runs, starts, strict=False):
        ImageDraw.Draw(picture).text((start, above), run, 255, font, anchor="ls")
    return np.asarray(picture)


def _spelled(letter: str) -> str:
    _warn_once(
        "no font on this machine has all the letters of a name, so the overlay shows their "
        "numbers. Install a font for that script, such as one of the Noto fonts."
    )
    return f"<U+{ord(letter):04X}>"


@cache
def _warn_once(message: str) -> None:
    log.warning(message)


@cache
def _font_for(letter: str) -> str | None:
    return next((file for file in _font_files() if _has_glyph(file, letter)), None)


@lru_cache(maxsize=2**16)
def _has_glyph(file: str, letter: str) -> bool:
    try:
        font = ImageFont.truetype(file, _TRIAL_SIZE, layout_engine=ImageFont.Layout.BASIC)
        return letter == " " or _glyph(font, letter) != _glyph(font, _UNASSIGNED)
    except OSError:
        # Pillow refuses a damaged font, and one that comes in fixed sizes only.
        return False


def _glyph(font: ImageFont.FreeTypeFont, letter: str) -> tuple[float, bytes]:
    return font.getlength(letter), bytes(font.getmask(letter))


def _font_files() -> Iterator[str]:
    """The font files to try. The bundled one is first, so that all machines draw alike."""
    yield str(FONT_PATH)
    yield from _machine_fonts()


@cache
def _machine_fonts() -> list[str]:
    """The installed fonts, regular sans-serif ones first: those have the shortest names."""
    files = (file for folder in _FONT_FOLDERS for file in expanded(folder).rglob("*"))
    fonts = [file for file in files if file.suffix.lower() in (".ttf", ".ttc", ".otf")]
    return [str(file) for file in sorted(fonts, key=_plainness)]


def _plainness(file: Path) -> tuple[bool, int, Path]:
    return "sans" not in file.stem.lower(), len(file.stem.removesuffix("-Regular")), file


@lru_cache(maxsize=64)
def _font(file: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, size)
