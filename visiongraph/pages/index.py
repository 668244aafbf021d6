"""`index.html`: the table of a batch, a sweep or a comparison."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..text import write_text
from .html import beside, document, link, table, tag

INDEX_FILE = "index.html"
_MOST_ROWS = 5000


def write_index(
    folder: Path, title: str, summary: str, rows: Sequence[Mapping[str, Any]], files: Sequence[str]
) -> None:
    """Write the page. `files` lie beside it, with the full table first, and SVG files are shown."""
    present = dict.fromkeys(name for row in rows for name, v in row.items() if v not in (None, ""))
    names = [name for name in dict.fromkeys(n for row in rows for n in row) if name in present]
    charts = [tag("img", src=beside(n), alt=n, kind="chart") for n in files if n.endswith(".svg")]
    cut = f"These are the first {_MOST_ROWS:,} rows. {files[0]} has all {len(rows):,}."
    content = tag(
        "section",
        table(names, ([row.get(name) for name in names] for row in rows[:_MOST_ROWS]), id="table"),
        tag("p", cut, kind="muted") if len(rows) > _MOST_ROWS else None,
        tag("p", *map(link, files), kind="links"),
    )
    header = tag("header", tag("h1", title), tag("p", summary))
    page = document(title, header, tag("main", *charts, content), script="index.js")
    write_text(folder / INDEX_FILE, page)
