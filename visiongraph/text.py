"""Text in and out: the one place where a user's file becomes a string, and the way back."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from .errors import InputError, log

MOST_BYTES = 10**9
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKED = "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"


class Style(NamedTuple):
    """How a text lies on disk."""

    encoding: str = "utf-8"
    mark: str = ""
    line_end: str = "\n"


_PLAIN = Style()


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    """The file's text with `\\n` line ends, whatever its encoding and line ends on disk."""
    return text_and_style(path, most_bytes)[0]


def text_and_style(path: Path, most_bytes: int = MOST_BYTES) -> tuple[str, Style]:
    try:
        if path.stat().st_size > most_bytes:
            limit = f"{most_bytes / 1e6:,.0f} MB"
            raise InputError(f"{path} is over the limit for a file of its kind, {limit}.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    try:
        text, encoding = _decoded(data, path)
    except UnicodeDecodeError:
        raise InputError(f"{path} is not a text file, or not in UTF-8 or UTF-16.") from None
    end = re.search(r"\r\n?|\n", text)
    style = Style(encoding, "\ufeff" * text.startswith("\ufeff"), end[0] if end else "\n")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), style


def _decoded(data: bytes, path: Path) -> tuple[str, str]:
    """The text, and its encoding."""
    for encoding in _MARKED:
        if data.startswith("\ufeff".encode(encoding)):
            return data.decode(encoding), encoding
    if b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
        return data.decode(encoding), encoding
    try:
        return data.decode("utf-8"), "utf-8"
    except UnicodeDecodeError:
        if b"\0" in data:
            raise
    if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data):
        with suppress(LookupError):
            encoding = declared[1].decode()
            return data.decode(encoding), encoding
    text = data.decode("cp1252")
    log.warning("%s is not in UTF-8, so it was read as Windows-1252.", path)
    return text, "cp1252"


def write_text(path: Path, text: str, style: Style = _PLAIN) -> None:
    text = style.mark + text.replace("\n", style.line_end)
    try:
        data = text.encode(style.encoding)
    except UnicodeEncodeError:
        data = text.encode("utf-8", "replace")
    write_bytes(path, data)


def write_bytes(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that it is always the old one or the new."""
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


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
