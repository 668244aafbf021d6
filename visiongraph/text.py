"""Reads and writes text files, and formats tables and counts for a terminal."""

import codecs
import json
import logging
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .errors import InputError, file_errors, log

MOST_BYTES = 10**9
# Beautiful Soup takes a file without text for a damaged one.
_EMPTY = (
    b"",
    codecs.BOM_UTF8,
    codecs.BOM_UTF16_LE,
    codecs.BOM_UTF16_BE,
    codecs.BOM_UTF32_LE,
    codecs.BOM_UTF32_BE,
)
# It also logs each file that it cannot decode, which we report as an error.
logging.getLogger("bs4.dammit").addHandler(logging.NullHandler())


class Style(NamedTuple):
    """The encoding, byte order mark and line ending of a text file."""

    encoding: str = "utf-8"
    mark: str = ""
    line_end: str = "\n"


_PLAIN = Style()


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    """The file's text with `\\n` line ends, whatever its encoding and line ends on disk."""
    return text_and_style(path, most_bytes)[0]


def text_and_style(path: Path, most_bytes: int = MOST_BYTES) -> tuple[str, Style]:
    """The file's text, and the style in which `write_text` saves it unchanged."""
    # Importing it takes 40 ms, which a command that reads no file is spared.
    from bs4.dammit import EncodingDetector, UnicodeDammit

    with file_errors(f"cannot read {path}"):
        if path.stat().st_size > most_bytes:
            limit = f"{most_bytes / 1e6:,.0f} MB"
            raise InputError(f"{path} is over the limit for a file of its kind, {limit}.")
        data = path.read_bytes()
    if data in _EMPTY:
        return "", _PLAIN
    # A byte order mark alone decides. Statistical detection would misread short files.
    declared = EncodingDetector.find_declared_encoding(data)
    named = [json.detect_encoding(data), *filter(None, [declared]), "windows-1252"]
    decoded = UnicodeDammit(data, user_encodings=named)
    marked = decoded.detector.sniffed_encoding
    text, encoding = decoded.unicode_markup or "", decoded.original_encoding or "utf-8"
    # A stray NUL further down a UTF-8 file is left to the parser, which can name the line.
    has_nul = "\0" in (text[:2] if encoding == "utf-8" else text)
    is_guessed = encoding not in map(decoded.find_codec, [marked] if marked else named)
    if has_nul or is_guessed or decoded.contains_replacement_characters:
        raise InputError(f"{path} is not a text file. If it is meant as one, save it as UTF-8.")
    if not encoding.startswith("utf"):
        log.warning("%s is not in UTF-8, so it was read as %s.", path, encoding.title())
    end = re.search(r"\r\n?|\n", text)
    mark = "\ufeff" if marked else ""
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return text, Style(encoding, mark, end[0] if end else "\n")


def write_text(path: Path, text: str, style: Style = _PLAIN) -> None:
    text = style.mark + text.replace("\n", style.line_end)
    try:
        data = text.encode(style.encoding)
    except UnicodeEncodeError:
        data = text.encode("utf-8", "replace")
    write_bytes(path, data)


def write_bytes(path: Path, data: bytes) -> None:
    """Replace the file atomically, so that a reader never sees a partial one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.new")
    try:
        draft.write_bytes(data)
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def columns(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """A table for a terminal. The first `left` columns are flush left, and the rest flush right."""
    cells = [
        ["" if c is None else f"{c:.1f}" if isinstance(c, float) else str(c) for c in r]
        for r in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join((c.ljust if n < left else c.rjust)(widths[n]) for n, c in enumerate(row))
        for row in cells
    )


def abridged(items: Sequence[str], most: int) -> str:
    """The first `most` items with commas between them, and "..." for the rest."""
    return ", ".join(items[:most]) + ", ..." * (len(items) > most)


def size_text(size: tuple[int, int]) -> str:
    return f"{size[0]}x{size[1]}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
