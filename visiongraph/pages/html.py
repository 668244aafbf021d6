"""Builds pages from elements, so that no text is ever taken for markup."""

import json
from base64 import b64encode
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote
from xml.etree.ElementTree import Element, tostring

from ..media.pictures import encoded
from ..messages.arrays import Array

ASSETS = Path(__file__).with_name("assets")

Child = Element | str | None


def tag(name: str, /, *children: Child, **attributes: object) -> Element:
    """Make an element. `kind` sets the attribute `class`, and a child that is None is left out."""
    named = {"class" if k == "kind" else k.replace("_", "-"): v for k, v in attributes.items()}
    element = Element(name, {key: str(value) for key, value in named.items()})
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif child and len(element):
            element[-1].tail = (element[-1].tail or "") + child
        elif child:
            element.text = (element.text or "") + child
    return element


def section(title: str, *children: Child, **attributes: object) -> Element:
    return tag("section", tag("h2", title), *children, **attributes)


def link(path: str, text: str | None = None) -> Element:
    """Make a link to a file beside the page."""
    return tag("a", text or path, href=beside(path))


def beside(path: str) -> str:
    return "./" + quote(path, errors="surrogateescape")


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], **attributes: object) -> Element:
    body = [tag("tr", *map(_cell, row)) for row in rows]
    numeric = {n for row in body for n, cell in enumerate(row) if cell.get("class")}
    titles = (tag("th", t, kind="number" * (n in numeric)) for n, t in enumerate(header))
    inner = tag("table", tag("thead", tag("tr", *titles)), tag("tbody", *body), **attributes)
    return tag("div", inner, kind="scrolls", tabindex=0)


def _cell(value: Any) -> Element:
    if isinstance(value, int | float):
        # No thousands separator, since the number may be an id or a frame that the user copies.
        text = f"{value:.1f}" if isinstance(value, float) else f"{value:d}"
        return tag("td", text, kind="number", data_value=value)
    return tag("td", value if isinstance(value, Element | None) else str(value))


def picture_url(bgr: Array) -> str:
    return f"data:image/jpeg;base64,{b64encode(encoded(bgr, '.jpg')).decode()}"


def document(title: str, *body: Child, script: str | None = None, data: Any = None) -> str:
    """Return a self-contained page. `script` names one of the assets, which may read `data`."""
    styles = "".join((ASSETS / name).read_text("utf-8") for name in ("theme.css", "report.css"))
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("link", rel="icon", href="data:,"),
        tag("style", styles),
    )
    # Inside a script, only `<` could end the text.
    plain = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    tail = [
        tag("script", plain, type="application/json", id="data") if data else None,
        tag("script", (ASSETS / script).read_text("utf-8"), type="module") if script else None,
    ]
    page = tostring(
        tag("html", head, tag("body", *body, *tail), lang="en"), "unicode", method="html"
    )
    # A file's name need not be valid Unicode.
    return "<!doctype html>\n" + page.encode(errors="replace").decode() + "\n"
