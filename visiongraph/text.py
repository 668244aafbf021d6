"""The one place where a user's text file becomes a string."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from .errors import InputError, log

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text with `\\n` line ends, whatever its encoding and line ends on disk."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    try:
        text = _decode(data, path)
    except UnicodeDecodeError:
        raise InputError(f"{path} is not a text file, or not in UTF-8 or UTF-16.") from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if b"\0" in data:
            raise
    if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data):
        with suppress(LookupError):
            return data.decode(declared[1].decode())
    text = data.decode("cp1252")
    log.warning("%s is not in UTF-8, so it was read as Windows-1252.", path)
    return text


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
