"""A streaming (SAX-style) XML parser that keeps the line number of each element."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from .rows import refusal

_DEEPEST = 100


@dataclass(slots=True)
class Element:
    path: Path
    line: int
    tag: str
    attributes: dict[str, str]
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def number(self, name: str | None = None, default: float | None = None) -> float:
        """The number in the named attribute, or without a name in the element's text."""
        text = self.attributes.get(name) if name else self.text
        if not text and default is not None:
            return default
        try:
            value = float(text or "")
        except ValueError:
            value = math.nan
        if not abs(value) < 2**53:
            cause = f"`{name or self.tag}` is {text and text[:40]!r}, not a finite number"
            raise refusal(self.path, self.line, cause)
        return value


def root_tag(text: str) -> str:
    """The tag of the first element, or "" if there is none."""
    start = re.sub(r"<!--.*?-->", "", text[:10_000], flags=re.DOTALL)
    return found[1] if (found := re.search(r"<(?:\w+:)?([A-Za-z_][\w.-]*)(?![\w:])", start)) else ""


def walk(text: str, path: Path, ended: Callable[[list[Element]], None]) -> None:
    """Call `ended` at each end tag with the stack of open elements, the outermost first."""
    parser, inside = expat.ParserCreate("utf-8"), list[Element]()
    body = text.lstrip()
    skipped = text[: len(text) - len(body)].count("\n")

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        if len(inside) == _DEEPEST:
            raise refusal(path, line, f"its elements nest more than {_DEEPEST} deep")
        if inside:
            inside[-1].pieces.clear()
        inside.append(Element(path, line, tag.rpartition(":")[2], attributes))

    def end(tag: str) -> None:
        ended(inside)
        inside.pop()

    def refuse_entities(*declaration: object) -> None:
        raise refusal(path, parser.CurrentLineNumber + skipped, "XML entities are not allowed")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda data: inside[-1].pieces.append(data)
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = f"not valid XML: {expat.ErrorString(error.code)}"
        raise refusal(path, error.lineno + skipped, cause) from None
