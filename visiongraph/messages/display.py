"""The pictures and tables that messages show in a notebook. Each stays small, whatever it shows."""

import base64
import html
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from .arrays import Array

_MOST_ROWS, _MOST_COLUMNS, _MOST_NUMBERS, _LONGEST_TEXT = 30, 24, 4, 60
_LONGEST_SIDE, _MOST_BYTES = 640, 200_000
_THUMBNAIL_SIDE, _THUMBNAIL_BYTES = 96, 6_000


class Markup(str):
    """A cell that is HTML already. Any other text is escaped."""


def png(pixels: Array, side: int = _LONGEST_SIDE, most_bytes: int = _MOST_BYTES) -> bytes:
    """Encode BGR or grey pixels, shrunk until they fit both limits."""
    import cv2

    scale = min(side / max(pixels.shape[:2]), 1.0)
    while True:
        size = [max(round(scale * length), 1) for length in pixels.shape[1::-1]]
        small = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
        data = cv2.imencode(".png", small, [cv2.IMWRITE_PNG_COMPRESSION, 6])[1].tobytes()
        if len(data) <= most_bytes:
            return data
        scale *= 0.95 * (most_bytes / len(data)) ** 0.5


def thumbnail(pixels: Array) -> Markup:
    """A small picture for a table's cell."""
    data = base64.b64encode(png(pixels, _THUMBNAIL_SIDE, _THUMBNAIL_BYTES)).decode()
    return Markup(f'<img alt="crop" src="data:image/png;base64,{data}">')


def table_html(
    title: str,
    columns: Mapping[str, Sequence[Any] | Array],
    *,
    rows: int | None = None,
    note: str = "",
    most_rows: int = _MOST_ROWS,
) -> str:
    """A table whose first column labels the rows. `rows` is their number, if some are not given."""
    rows = max(map(len, columns.values()), default=0) if rows is None else rows
    shown = [column[:most_rows] for column in islice(columns.values(), _MOST_COLUMNS)]
    return _html(title, list(columns), zip(*shown, strict=True), rows, note)


def matrix_html(
    title: str, matrix: Array, rows: Sequence[str], columns: Sequence[str], note: str = ""
) -> str:
    """A matrix with a label for each row and column."""
    corner = matrix[:_MOST_ROWS, : _MOST_COLUMNS - 1].tolist()
    body = ([label, *values] for label, values in zip(rows, corner, strict=False))
    return _html(title, ["", *columns], body, len(matrix), note)


def _html(
    title: str, header: Sequence[str], body: Iterable[Sequence[Any]], rows: int, note: str
) -> str:
    head = "".join(f"<th>{_cell(name)}</th>" for name in header[:_MOST_COLUMNS])
    lines = [
        f"<tr><th>{_cell(label)}</th>{''.join(f'<td>{_cell(v)}</td>' for v in values)}</tr>"
        for label, *values in body
    ]
    beyond = {"row": rows - len(lines), "column": len(header) - _MOST_COLUMNS}
    left_out = " and ".join(counted(n, f"more {word}") for word, n in beyond.items() if n > 0)
    note = f"{note} Not shown: {left_out}." if left_out else note
    # These classes keep Jupyter from reading text between dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>{_escaped(title)}</b>'
        f'<table style="margin-left:0"><thead><tr>{head}</tr></thead>'
        f"<tbody>{''.join(lines)}</tbody></table><small>{_escaped(note.strip())}</small></div>"
    )


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def shortened(text: str, longest: int = _LONGEST_TEXT) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _cell(value: Any) -> str:
    return value if isinstance(value, Markup) else _escaped(shortened(_text(value)))


def _escaped(text: str) -> str:
    # A file's name may hold bytes that are no UTF-8, which a notebook could not be saved with.
    return html.escape(text.encode(errors="replace").decode())


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim:
        if value.ndim > 1 or value.size > _MOST_NUMBERS or value.dtype.hasobject:
            return f"{' x '.join(map(str, value.shape))} {value.dtype}"
        return ", ".join(map(_text, value))
    if isinstance(value, float | np.floating):
        value = float(value)
        return f"{value:.1f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}".replace("inf", "∞")
    return str(value) if isinstance(value, str | int | np.generic) else reprlib.repr(value)
