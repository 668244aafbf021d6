"""Reads the table that names a training folder's pictures."""

import csv
import math
from collections.abc import Collection
from pathlib import Path

from visiongraph import InputError
from visiongraph.toolkit import read_text, suggest


def refusal(table: Path, line: int, cause: str) -> InputError:
    return InputError(f"{table}:{line}: {cause}.")


def named_columns(
    path: Path, key: str, numeric: Collection[str]
) -> list[tuple[int, dict[str, str]]]:
    """Each row's line number and fields, by the lower-case headings. One of those must be `key`.

    A field of a `numeric` column is empty, or a number that `float` takes.
    """
    lines = read_text(path).split("\n")
    for start, line in enumerate(lines):
        separator = max(",;\t|", key=line.count)
        rows = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
        try:
            names = [name.strip().lower().replace(" ", "_") for name in next(rows, [])]
            if key in names:
                table = [(start + rows.line_num, [field.strip() for field in row]) for row in rows]
                break
        except csv.Error as error:
            raise refusal(path, start + rows.line_num, f"cannot read this line ({error})") from None
    else:
        raise InputError(f"{path} needs a row of headings, one of which is '{key}'.")
    found = []
    for number, fields in table:
        if not any(fields) or fields[0].startswith("#"):
            continue
        if any(fields[len(names) :]):
            raise refusal(path, number, "the row has more fields than there are headings")
        row = dict(zip(names, fields + [""] * len(names), strict=False))
        for name in row.keys() & set(numeric):
            text, row[name] = row[name], row[name].replace(",", ".").replace("\u2212", "-")
            if text and not _is_finite(row[name]):
                raise refusal(path, number, f"the {name} is '{text}', not a number")
        found.append((number, row))
    return found


def picture_rows(
    table: Path, files: Collection[Path], numeric: Collection[str], views: Collection[str]
) -> dict[Path, tuple[int, dict[str, str]]]:
    """The line and fields for each of these pictures that the table names, its view checked."""
    rows: dict[Path, tuple[int, dict[str, str]]] = {}
    for line, fields in named_columns(table, "file", numeric):
        file, view = (
            table.parent / fields["file"].replace("\\", "/"),
            fields.get("view", "").lower(),
        )
        if file not in files:
            raise refusal(table, line, f"there is no picture '{fields['file']}'")
        if file in rows:
            raise refusal(table, line, f"'{fields['file']}' has a row already")
        if view not in views:
            hint = suggest(view, filter(None, views)).rstrip(".")
            raise refusal(table, line, f"the view '{view}' is unknown. {hint}")
        rows[file] = line, fields | {"view": view}
    return rows


def _is_finite(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
