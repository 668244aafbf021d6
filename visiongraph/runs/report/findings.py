"""The answers that open a report: the counts, and what the nodes have added."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ...messages.jsonl import jsonable
from ...node.findings import Finding
from ...pages.html import beside, section, table, tag
from ...paths import seen_from

MOST_ROWS = 2000


def count_rows(counts: Mapping[str, Mapping[str, Any]]) -> Iterator[tuple[str, str, Any]]:
    """Yield each line's or zone's name with a measure and its total, from the outputs' `totals`."""
    for totals in counts.values():
        for name, measures in totals.items():
            for measure, total in (
                measures.items() if isinstance(measures, Mapping) else [("", measures)]
            ):
                yield name, measure, round(total, 1) if isinstance(total, float) else total


def counts_section(counts: Mapping[str, Mapping[str, Any]]) -> Element | None:
    rows = list(count_rows(counts))
    return section("Counts", table(("name", "measure", "total"), rows)) if rows else None


def in_video_time(finding: Finding, start: float) -> Finding:
    """Count a finding's times from the run's first frame, as the run's videos do."""

    def shifted(value: object) -> object:
        return value - timedelta(seconds=start) if isinstance(value, timedelta) else value

    rows = [{name: shifted(value) for name, value in row.items()} for row in finding.rows]
    return replace(finding, rows=rows) if start else finding


def finding_section(finding: Finding, folder: Path) -> Element:
    header = finding.header
    rows = (
        [_cell(row.get(name), row, folder) for name in header] for row in finding.rows[:MOST_ROWS]
    )
    cut = f"These are the first {MOST_ROWS:,} rows of {len(finding.rows):,}."
    return section(
        finding.title,
        tag("p", finding.text) if finding.text else None,
        _picture(finding.picture, folder) if finding.picture else None,
        table(list(map(str, header)), rows) if finding.rows else None,
        tag("p", cut, kind="muted") if len(finding.rows) > MOST_ROWS else None,
        kind="finding",
    )


def clock(moment: timedelta) -> str:
    minutes, tenths = divmod(round(10 * moment.total_seconds()), 600)
    return f"{minutes}:{tenths / 10:04.1f}"


def from_folder(path: Path, folder: Path) -> str:
    return seen_from(folder, path).removeprefix("./")


def _picture(path: Path, folder: Path) -> Element:
    name = from_folder(path, folder)
    return tag("img", src=beside(name), alt=name, loading="lazy")


def _cell(value: object, row: Mapping[str, object], folder: Path) -> object:
    if isinstance(value, timedelta):
        box = jsonable(row.get("box"))
        place = {"data_box": json.dumps(box)} if isinstance(box, list) and len(box) == 4 else {}
        return tag("button", clock(value), kind="moment", data_time=value.total_seconds(), **place)
    return _picture(value, folder) if isinstance(value, Path) else value
