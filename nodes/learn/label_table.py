"""Reads the table that names a training folder's pictures."""

import csv
import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from visiongraph import InputError
from visiongraph.toolkit import read_text, suggest

_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|sum|average|mean|count)\b", re.IGNORECASE)


class Row(NamedTuple):
    table: Path
    line: int
    fields: dict[str, str]
    """The row's fields, by their lower-case headings."""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.table}:{self.line}: {cause}.")


def picture_rows(
    table: Path, files: Collection[Path], numeric: Collection[str], views: Collection[str]
) -> dict[Path, Row]:
    """Return the row of each of `files` that the table names.

    Its `view` is one of `views`, and each `numeric` field is empty or a number that `float` takes.
    """
    rows: dict[Path, Row] = {}
    for row in _read_rows(table):
        fields = row.fields
        file = table.parent / fields["file"].replace("\\", "/")
        if file not in files and _is_summary(fields):
            continue
        for name in fields.keys() & set(numeric):
            text, fields[name] = fields[name], plain_number(fields[name])
            if text and not _is_finite(fields[name]):
                raise row.error(f"the {name} is '{text}', not a number")
        view = fields["view"] = fields.get("view", "").lower()
        if file not in files:
            raise row.error(f"there is no picture '{fields['file']}'")
        if file in rows:
            raise row.error(f"'{fields['file']}' has a row already")
        if view not in views:
            hint = suggest(view, filter(None, views)).rstrip(".")
            raise row.error(f"the view '{view}' is unknown. {hint}")
        rows[file] = row
    return rows


def plain_number(text: str) -> str:
    """Replace a spreadsheet's decimal comma and minus sign."""
    return text.replace(",", ".").replace("\u2212", "-")


def _read_rows(path: Path) -> Iterator[Row]:
    """Yield the rows under the first line that has the heading `file`, but no empty or # ones."""
    lines = read_text(path).split("\n")
    for start, line in enumerate(lines):
        separator = max(",;\t|", key=line.count)
        rows = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
        try:
            names = [name.strip().lower().replace(" ", "_") for name in next(rows, [])]
            if "file" in names:
                table = [(start + rows.line_num, [field.strip() for field in row]) for row in rows]
                break
        except csv.Error as error:
            cause = f"cannot read this line ({error})"
            raise Row(path, start + rows.line_num, {}).error(cause) from None
    else:
        raise InputError(f"{path} needs a row of headings, one of which is 'file'.")
    for number, fields in table:
        if any(fields) and not fields[0].startswith("#"):
            row = Row(path, number, dict(zip(names, fields + [""] * len(names), strict=False)))
            if any(fields[len(names) :]):
                raise row.error("the row has more fields than there are headings")
            yield row


def _is_summary(fields: dict[str, str]) -> bool:
    """Whether this is a spreadsheet's row of totals. A missing `total.jpg` is still a mistake."""
    first = next(filter(None, fields.values()), "")
    return bool(_TOTAL.match(first)) and not re.search(r"\.[A-Za-z]+$", fields["file"])


def _is_finite(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
