"""Reads boxes from lines of numbers: MOTChallenge, CSV with a header, and OTB rectangles."""

import csv
import math
import re
from collections import Counter
from decimal import Decimal
from itertools import takewhile
from pathlib import Path

import numpy as np

from ...messages.arrays import Array
from .rows import Rows, refusal

Line = tuple[int, list[str]]

_ORDER = ("frame", "id", "left", "top", "width", "height", "score")
_HEADINGS = {
    "frame": "frame frameid frameno framenumber",
    "id": "id trackid trackerid objectid",
    "left": "left bbleft bboxleft x x1 xmin",
    "top": "top bbtop bboxtop y y1 ymin",
    "width": "width bbwidth bboxwidth w",
    "height": "height bbheight bboxheight h",
    "right": "right x2 xmax",
    "bottom": "bottom y2 ymax",
    "score": "score conf confidence",
    "class": "class classid cls",
}
_MOT_FIELDS = 10
# A spreadsheet's #DIV/0! or #N/A is a bad value, not a comment.
_COMMENT = re.compile(r"\s*(sep=|#(?![A-Z/0]+[!?]|N/A))")


def read_delimited(text: str, path: Path, *, as_tracks: bool) -> Rows:
    header, lines = _split(text, path)
    width = Counter(len(fields) for _, fields in lines).most_common(1)[0][0] if lines else 6
    if as_tracks and width == 4:
        # OTB: one object, a line a frame.
        lines = [(n, [str(frame), "1", *fields]) for frame, (n, fields) in enumerate(lines, 1)]
        header, width = [], 6
    named = _named_columns(header)
    where = named or dict(zip(_ORDER, range(max(width, 6)), strict=False))
    standard = all(where.get(name, i) == i for i, name in enumerate(_ORDER))
    table = _Table(path, lines, max(where.values()) + 1)

    corner = np.stack([table.numbers(where[name], name) for name in ("left", "top")], axis=1)
    by_size = "width" in where and "height" in where
    ends = ("width", "height") if by_size else ("right", "bottom")
    size = np.stack([table.numbers(where[name], name) for name in ends], axis=1)
    scores = table.numbers(where["score"], "score") if "score" in where else np.ones(len(lines))
    if as_tracks and "id" not in where:
        raise refusal(path, 1, "the header has no `id` column, so these are not tracks")
    if "class" in where:
        classes = table.whole_numbers(where["class"], "class")
    else:
        classes = table.unnamed_classes(width) if standard else np.full(len(lines), -1)
    extras = {}
    if standard and width > _MOT_FIELDS and not as_tracks:
        columns = [table.numbers(column, "embedding") for column in range(_MOT_FIELDS, width)]
        extras["embedding"] = np.stack(columns, axis=1)
    return Rows(
        path,
        np.array([number for number, _ in lines], int),
        table.numbers(where["frame"], "frame number"),
        table.whole_numbers(where["id"], "id") if as_tracks else np.full(len(lines), -1),
        np.hstack([corner, size if by_size else size - corner]),
        scores,
        classes,
        extras,
    )


def _split(text: str, path: Path) -> tuple[list[str], list[Line]]:
    """The header's fields, if there is one, and the number and fields of each row."""
    texts = [
        (number, line.strip())
        for number, line in enumerate(text.replace("\u2212", "-").split("\n"), 1)
        if line.strip().strip(',; \t"') and not _COMMENT.match(line)
    ]
    sample = next(
        (line for _, line in texts if re.match(r'"?[0-9]', line)), texts[0][1] if texts else ""
    )
    separator = next((mark for mark in ";\t|," if mark in sample.rstrip(";")), " ")
    lines = []
    for number, line in texts:
        if '"' in line:
            try:
                fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            except csv.Error as error:
                raise refusal(path, number, f"cannot read this line ({error})") from None
        else:
            fields = line.rstrip(";").split(None if separator == " " else separator)
        while fields and not fields[-1].strip():
            fields.pop()
        # Where the comma does not separate fields, it is a decimal point.
        lines.append(
            (number, fields if separator == "," else [f.replace(",", ".") for f in fields])
        )
    # Lines without a number, above the rows, are titles and a header.
    titles = list(takewhile(lambda line: not any(map(_is_number, line[1])), lines))
    header, lines = titles[-1][1] if titles else [], lines[len(titles) :]
    if len(header) < 4:
        header = re.split(r"[,.;\s]+", " ".join(header))
    if titles and not (lines or _named_columns(header)):
        raise refusal(path, titles[0][0], f"this is not a row of {', '.join(_ORDER)}")
    return header, lines


def _is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def _named_columns(header: list[str]) -> dict[str, int]:
    """Where each field is, if the header names at least a frame and a whole box."""
    names = [re.sub(r"[^a-z0-9]", "", name.lower()) for name in header]
    where = {}
    for field, headings in _HEADINGS.items():
        if found := [names.index(heading) for heading in headings.split() if heading in names]:
            where[field] = found[0]
    has_size = {"width", "height"} <= where.keys() or {"right", "bottom"} <= where.keys()
    if not (has_size and {"frame", "left", "top"} <= where.keys()):
        return {}
    if [where.get(name) for name in _ORDER[2:6]] == [2, 3, 4, 5]:
        # MOTChallenge's order, in which the id and the score go by many names.
        unnamed = {
            i: name for i, name in enumerate(_ORDER[: len(names)]) if i not in where.values()
        }
        where = {name: i for i, name in unnamed.items()} | where
    return where


class _Table:
    def __init__(self, path: Path, lines: list[Line], needed: int) -> None:
        self._path, self._lines = path, lines
        self._require(needed)

    def _require(self, needed: int) -> None:
        for number, fields in self._lines:
            if len(fields) < needed:
                cause = f"the row is too short: it has {len(fields)} of {needed} fields"
                raise refusal(self._path, number, f"{cause} ({', '.join(_ORDER[:needed])})")

    def _lenient(self, column: int) -> Array:
        """NaN where a field is missing or no number."""
        try:
            return np.array([float(fields[column]) for _, fields in self._lines])
        except (ValueError, IndexError):
            texts = ("".join(fields[column : column + 1]) for _, fields in self._lines)
            return np.array([float(text) if _is_number(text) else math.nan for text in texts])

    def numbers(self, column: int, name: str) -> Array:
        values = self._lenient(column)
        if not np.isfinite(values).all():
            self._require(column + 1)
            number, fields = self._lines[int(np.isfinite(values).argmin())]
            text = fields[column].strip()
            found = "NaN" if text.lower() == "nan" else f"'{text}'"
            raise refusal(self._path, number, f"the {name} is {found}, not a finite number")
        return values

    def whole_numbers(self, column: int, name: str) -> Array:
        values = self.numbers(column, name)
        if (values % 1 == 0).all() and (abs(values) < 2**53).all():
            return values.astype(np.int64)
        # Beyond 2**53, a float would make neighbouring ids equal.
        exact = [Decimal(fields[column].strip()) for _, fields in self._lines]
        for (number, _), value in zip(self._lines, exact, strict=True):
            if abs(value) >= 2**63 or value % 1:
                raise refusal(
                    self._path, number, f"the {name} {value} is not a 64-bit whole number"
                )
        return np.array(list(map(int, exact)), np.int64)

    def unnamed_classes(self, width: int) -> Array:
        """The eighth field is a class, unless it starts a position in the world (MOT15)."""
        none = np.full(len(self._lines), -1)
        if width < 8 or (width >= _MOT_FIELDS and (self._lenient(9) != -1).any()):
            return none
        values = self._lenient(7)
        whole = (np.rint(values) == values) & (values >= -1) & (values < 2**31)
        return values.astype(np.int64) if whole.all() else none
