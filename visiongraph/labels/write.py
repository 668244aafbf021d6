"""Tracks and detections as text. All three formats count frames and pixels from 1."""

import csv
import json
from collections.abc import Collection
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..messages import Detections, Frame, Tracks, geometry, shapes
from ..messages.arrays import Array
from ..messages.cells import unused_name
from ..messages.jsonl import jsonable

Boxes = Detections | Tracks

_MOT_ROW = "%d,%d,%.2f,%.2f,%.2f,%.2f,%.4g,%d,-1,-1\n"


def ids_and_scores(table: Boxes) -> tuple[Array, Array]:
    if isinstance(table, Tracks):
        return table.ids, table.confidence
    return np.full(len(table), -1), table.scores


def mot_rows(index: int, table: Boxes, *, with_class: bool = False) -> str:
    """One frame's MOTChallenge rows, by id."""
    ids, scores = ids_and_scores(table)
    classes = table.classes.tolist() if with_class else [-1] * len(table)
    rows = zip(ids.tolist(), range(len(table)), table.boxes.tolist(), scores.tolist(), strict=True)
    return "".join(
        [
            _MOT_ROW % (index + 1, id, x1 + 1, y1 + 1, x2 - x1, y2 - y1, score, classes[row])
            for id, row, (x1, y1, x2, y2), score in sorted(rows)
        ]
    )


def _box_columns(prefix: str, boxes: Array) -> dict[str, Array]:
    xywh = (geometry.to_xywh(boxes) + np.array([1, 1, 0, 0])).round(2)
    return {prefix + n: c for n, c in zip(("left", "top", "width", "height"), xywh.T, strict=True)}


def _records(table: Boxes, hidden: Collection[str]) -> tuple[list[str], list[dict[str, Any]]]:
    """The names of the columns, and a mapping for each row, by id."""
    ids, scores = ids_and_scores(table)
    columns: dict[str, Any] = {"id": ids, **_box_columns("", table.boxes)}
    columns |= {"confidence": scores.round(4), "class": table.classes}
    if isinstance(table, Tracks):
        columns["seen"] = table.seen
    skipped, taken = {*hidden, *shapes.WORKING_COLUMNS}, {*columns, "frame", "time"}
    inner = table.inner_boxes
    for name, column in table.extras.items():
        if name in inner and name not in skipped:
            columns |= _box_columns(name.removesuffix("box"), column)
        elif name not in skipped:
            columns[unused_name(name, {*taken, *columns})] = column
    if (points := shapes.keypoints_in(columns)) is not None:
        columns["keypoints"] = (points + np.array([1, 1, 0])).round(2)
    if (contours := shapes.contours_in(columns)) is not None:
        columns["contour"] = [(c + 1).round(2) if np.isfinite(c).all() else None for c in contours]
    if shapes.has_masks(columns):
        columns["mask"] = [
            [(outline + 1).ravel() for outline in row] for row in shapes.outlines(table.columns)
        ]
    order = np.argsort(ids, kind="stable")
    return list(columns), [{name: jsonable(c[row]) for name, c in columns.items()} for row in order]


def jsonl_rows(
    frame: Frame, table: Boxes, hidden: Collection[str], photo: str | None = None
) -> str:
    """The frame's line of JSON. A frame without boxes gets one too."""
    kind = "tracks" if isinstance(table, Tracks) else "detections"
    records = _records(table, hidden)[1] if len(table) else []
    return json.dumps(stamp_of(frame, photo) | {kind: records}) + "\n"


def stamp_of(frame: Frame, photo: str | None = None) -> dict[str, Any]:
    """The fields that say which frame a row is of."""
    return {"frame": frame.index + 1, "time": round(frame.time, 6)} | (
        {"photo": photo} if photo else {}
    )


def box_header() -> list[str]:
    """The headings of a table without rows."""
    return ["frame", "time", *_records(Tracks.empty(), ())[0]]


def box_rows(
    frame: Frame, table: Boxes, hidden: Collection[str], photo: str | None = None
) -> list[dict[str, Any]]:
    """A row of a table for each box. The photo's name comes last, so no other column moves."""
    named = {unused_name("photo", table.columns): photo} if photo else {}
    records = _records(table, hidden)[1] if len(table) else []
    return [stamp_of(frame) | record | named for record in records]


class CsvRows:
    """Formats frames as CSV, where all have the columns of the first row."""

    def __init__(self, hidden: Collection[str]) -> None:
        self._hidden, self._header, self._started = hidden, box_header(), False

    def __call__(self, frame: Frame, table: Boxes) -> str:
        if not (rows := box_rows(frame, table, self._hidden)):
            return ""
        if not self._started:
            self._header = list(rows[0])
        return self.missing_header() + csv_text([[*map(row.get, self._header)] for row in rows])

    def missing_header(self) -> str:
        """The header line, the first time that it is asked for."""
        text = csv_text([self._header]) if not self._started else ""
        self._started = True
        return text


def csv_text(rows: list[list[Any]]) -> str:
    """The rows as CSV, with text escaped so that a spreadsheet does not run it as a formula."""
    lines: list[str] = []
    # Early Python 3.11 quotes a carriage return only if the line end has one, as the default does.
    csv.writer(SimpleNamespace(write=lines.append)).writerows(map(_cell, row) for row in rows)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    if isinstance(value, list | dict):
        return json.dumps(value)
    return int(value) if isinstance(value, bool) else value
