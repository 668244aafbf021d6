"""Reads CAVIAR's XML, whose frames, ids and centre boxes count from 0."""

import math
from pathlib import Path
from xml.parsers import expat

import numpy as np

from .rows import Rows, refusal


def read_caviar(text: str, path: Path) -> Rows:
    parser = expat.ParserCreate("utf-8")
    inside: list[tuple[str, dict[str, str]]] = []
    found: list[tuple[float, ...]] = []

    def number(attributes: dict[str, str], name: str) -> float:
        try:
            value = float(attributes.get(name, ""))
        except ValueError:
            value = math.nan
        if not abs(value) < 2**53:
            cause = f"`{name}` is {attributes.get(name)!r}, not a finite number"
            raise refusal(path, parser.CurrentLineNumber + skipped, cause)
        return value

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not inside and tag != "dataset":
            raise refusal(path, 1, f"this XML starts with <{tag}>, not with CAVIAR's <dataset>")
        # Groups have boxes too, but they are not people.
        if tag == "box" and [name for name, _ in inside[1:]] == ["frame", "objectlist", "object"]:
            x, y, width, height = (number(attributes, name) for name in ("xc", "yc", "w", "h"))
            frame, id = number(inside[1][1], "number"), number(inside[3][1], "id")
            box = x - width / 2 + 1, y - height / 2 + 1, width, height
            found.append((parser.CurrentLineNumber + skipped, frame + 1, id + 1, *box))
        inside.append((tag, attributes))

    def refuse_entities(*declaration: object) -> None:
        raise refusal(path, parser.CurrentLineNumber + skipped, "XML entities are not allowed")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: inside.pop()
    parser.EntityDeclHandler = refuse_entities
    body = text.lstrip()
    skipped = text[: len(text) - len(body)].count("\n")
    try:
        parser.Parse(body.encode(), True)
    except expat.ExpatError as error:
        cause = f"not valid XML: {expat.ErrorString(error.code)}"
        raise refusal(path, error.lineno + skipped, cause) from None
    table = np.array(found).reshape(-1, 7)
    lines, frames, ids = table[:, 0].astype(int), table[:, 1], table[:, 2].astype(np.int64)
    return Rows(
        path, lines, frames, ids, table[:, 3:], np.ones(len(ids)), np.full(len(ids), -1), {}
    )
