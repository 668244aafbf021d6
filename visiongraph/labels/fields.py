"""Splits delimited text into a header and rows of fields, and reads its columns."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from ..messages.arrays import Array
from .rows import refusal

Line = tuple[int, list[str]]
"""A line's number and its fields."""

# A spreadsheet's #DIV/0! or #N/A is a bad value, not a comment.
_COMMENT = re.compile(r"\s*(sep=|#(?![A-Z/0]+[!?]|N/A))")
# A spreadsheet may write the placeholder -1 as (1) or 1-.
_NO_VALUE = re.compile(r"(?i)|na|n/a|none|null|#[A-Z/0]+[!?]?|\(1\)|1-")
_SEPARATORS = ";\t|, "
# As in RFC 4180, a quote only counts where it begins and ends a cell.
_QUOTED = r'(?<![^\n,;\t| ])"(?:[^"]++|"")*+"(?![^\n,;\t| ])'
_RECORD = re.compile(rf'(?m)^(?:[ \t]*#.*|(?:[^\n"]++|{_QUOTED}|")*+)')
_DECIMAL_COMMA = re.compile(r"\s*[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?\s*")


@dataclass
class Fields:
    path: Path
    header: Line
    """This is `(0, [])` for a table without a header."""
    lines: Sequence[Line]

    @property
    def line_numbers(self) -> Array:
        return np.array([number for number, _ in self.lines], int)

    @property
    def width(self) -> int:
        """How many fields most rows have."""
        return _usual_width(self.lines)

    def subset(self, chosen: Array) -> "Fields":
        rows = np.flatnonzero(chosen).tolist()
        return Fields(self.path, self.header, [self.lines[row] for row in rows])

    def texts(self, column: int) -> list[str]:
        return ["".join(fields[column : column + 1]).strip() for _, fields in self.lines]

    def lenient(self, column: int) -> Array:
        """The column's numbers, with NaN where a field is missing or no number."""
        try:
            return np.array([float(fields[column]) for _, fields in self.lines])
        except (ValueError, IndexError):
            return np.array([float(t) if _is_number(t) else math.nan for t in self.texts(column)])

    def has_words(self, column: int) -> bool:
        """Whether a field is text, and not a number, a missing value or a spreadsheet's error."""
        if not np.isnan(self.lenient(column)).any():
            return False
        return any(not (_is_number(t) or _NO_VALUE.fullmatch(t)) for t in {*self.texts(column)})

    def numbers(self, column: int, name: str) -> Array:
        values = self.lenient(column)
        if np.isfinite(values).all():
            return values
        number, fields = self.lines[int(np.isfinite(values).argmin())]
        if column >= len(fields):
            cause = f"the row is too short: it ends after {len(fields)} field(s), before the {name}"
            raise refusal(self.path, number, cause)
        text = fields[column].strip()
        found = "NaN" if text.lower() == "nan" else f"'{text}'"
        raise refusal(self.path, number, f"the {name} is {found}, not a finite number")

    def whole_numbers(self, column: int, name: str) -> Array:
        values = self.numbers(column, name)
        if (values % 1 == 0).all() and (abs(values) < 2**53).all():
            return values.astype(np.int64)
        # Beyond 2**53, a float would make neighbouring ids equal.
        exact = list(map(Decimal, self.texts(column)))
        for (number, _), value in zip(self.lines, exact, strict=True):
            if abs(value) >= 2**63 or value % 1:
                raise refusal(self.path, number, f"the {name} {value} is not a 64-bit whole number")
        return np.array(list(map(int, exact)), np.int64)


class _PlainLines(Sequence[Line]):
    """Comma-separated lines that are split lazily."""

    def __init__(self, texts: list[str]) -> None:
        self._texts = texts

    def __len__(self) -> int:
        return len(self._texts)

    def __getitem__(self, row: Any) -> Any:
        return range(1, len(self) + 1)[row], self._texts[row].split(",")


@dataclass
class _PlainFields(Fields):
    """The fast path for a table of only numbers and commas, which NumPy reads five times faster."""

    values: Array

    @classmethod
    def of(cls, text: str, path: Path) -> "_PlainFields | None":
        texts = text.rstrip("\n").split("\n")
        if "," not in texts[0] or "" in texts or not re.fullmatch(r"[-0-9.,e\n]+", text):
            return None
        try:
            return cls(path, (0, []), _PlainLines(texts), np.loadtxt(texts, delimiter=",", ndmin=2))
        except ValueError:
            return None

    @property
    def line_numbers(self) -> Array:
        return np.arange(1, len(self.values) + 1)

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    def lenient(self, column: int) -> Array:
        is_there = column < self.width
        return self.values[:, column].copy() if is_there else np.full(len(self.values), np.nan)

    def has_words(self, column: int) -> bool:
        return False


def split(text: str, path: Path) -> Fields:
    if plain := _PlainFields.of(text, path):
        return plain
    texts = [
        (number, line.strip(" \xa0").rstrip())
        for number, line in _records(text.replace("\u2212", "-"))
        if line.strip().strip(',; \t"') and not _COMMENT.match(line)
    ]
    # A frame's number alone shows no separator.
    rows = (line for _, line in texts if re.match(r'\s*"?[0-9]+(?![0-9]|"?\s*$)', line))
    separator = _separator(next(rows, texts[0][1] if texts else "").strip().rstrip(";"))
    lines = [(number, _fields(line, separator, path, number)) for number, line in texts]
    # Lines without a number, above the rows, are titles and a header.
    titles = list(takewhile(lambda line: not any(map(_is_number, line[1])), lines))
    lines = lines[len(titles) :]
    # A row of units may follow the header.
    named = [(n, f) for n, f in titles if len(f) > 3 and any("frame" in x.lower() for x in f)]
    number, header = (named or titles or [(0, [])])[-1]
    if 0 < len(header) < 4:
        header = re.split(r"[,.;\s]+", " ".join(header).strip())
    if separator == "\t":
        # Tabs that only indent or align make a row wider than the others, or all rows alike.
        indented = all(not fields[0] for _, fields in lines if fields)
        width = _usual_width([(n, f[indented:]) for n, f in lines])
        for fields in (header, *(fields for _, fields in lines)):
            filled = [field for field in fields if field.strip()]
            if len(fields) > width and (len(filled) == width or indented):
                fields[:] = filled if len(filled) == width else fields[1:]
    return Fields(path, (number, header), lines)


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Each row with the number of its first line. A quoted cell may hold line breaks."""
    number = 1
    for record in _RECORD.findall(text) if '"' in text else text.split("\n"):
        yield number, record
        number += 1 + record.count("\n")


def _separator(sample: str) -> str:
    """The delimiter that splits the row into the most numbers. A text cell may hold the others."""
    sample = re.sub(_QUOTED, lambda cell: "0" if _is_any_number(cell[0][1:-1]) else "text", sample)
    present = [mark for mark in _SEPARATORS if mark in sample]
    return max(present, key=lambda mark: sum(map(_is_any_number, sample.split(mark))), default=" ")


def _fields(line: str, separator: str, path: Path, number: int) -> list[str]:
    if '"' in line:
        try:
            fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise refusal(path, number, f"cannot read this line ({error})") from None
    elif separator == "\t" and "\t" not in line and all(map(_is_number, line.split())):
        fields = line.split()
    else:
        fields = line.rstrip(";").split(None if separator == " " else separator)
    while fields and not fields[-1].strip():
        fields.pop()
    if separator == "," or "," not in line:
        return fields
    # Where the comma does not separate fields, it is a decimal point.
    return [f.replace(",", ".") if _DECIMAL_COMMA.fullmatch(f) else f for f in fields]


def _usual_width(lines: Sequence[Line]) -> int:
    widths = Counter(len(fields) for _, fields in lines)
    # The rows of empty frames may well be the most.
    return max(widths, key=lambda width: (width > 3, widths[width], width), default=0)


def _is_any_number(field: str) -> bool:
    return _is_number(field) or bool(_DECIMAL_COMMA.fullmatch(field))


def _is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True
