"""Reads CAVIAR's XML, whose frames, ids and centre boxes count from 0."""

from pathlib import Path

from .rows import Rows
from .xml_events import Element, walk


def read_caviar(text: str, path: Path) -> Rows:
    found, ids = [], []

    def ended(inside: list[Element]) -> None:
        # Groups have boxes too, but they are not people.
        if [element.tag for element in inside[1:]] == ["frame", "objectlist", "object", "box"]:
            _, frame, _, person, box = inside
            x, y, width, height = map(box.number, ("xc", "yc", "w", "h"))
            corners = x - width / 2, y - height / 2, x + width / 2, y + height / 2
            found.append((box.line, frame.number("number") + 1, *corners, 1, -1))
            ids.append(int(person.number("id")) + 1)

    walk(text, path, ended)
    return Rows.of(path, found, ids)
