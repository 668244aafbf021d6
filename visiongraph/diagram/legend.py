"""The title of a diagram, and what its colours and lines mean."""

import textwrap
from collections.abc import Collection

from .style import (
    FEEDBACK,
    LINE,
    MARK_COLOURS,
    MARK_SIGNS,
    OTHER,
    PAGE_INK,
    PAGE_MUTED,
    ROLES,
    Mark,
    lettered,
)


def heading(title: str, width: int, size: int) -> str:
    """An HTML label's text, in lines of so many characters."""
    return "<br/>".join(lettered(line, size, PAGE_INK) for line in textwrap.wrap(title, width))


def legend(
    colours: Collection[str | None], marks: Collection[Mark], *, dashes: str, columns: int
) -> str:
    """An HTML label's table, of only what the diagram uses. `dashes` says what those mean."""
    entries = [
        (_swatch(f'bgcolor="{role.colour}" color="{LINE}" border="1"'), role.words)
        for role in (*ROLES.values(), OTHER)
        if role.colour in colours
    ]
    entries += [(lettered("\u2192", 13, LINE), "Data of this frame")]
    entries += [(lettered("- - -", 11, FEEDBACK), dashes)] * bool(dashes)
    entries += [
        (_swatch(f'color="{colour}" border="2"'), f"{MARK_SIGNS[mark]} {mark}")
        for mark, colour in MARK_COLOURS.items()
        if mark in marks
    ]
    cells = [
        f'<td>{sign}</td><td align="left">{lettered(words + "   ", 10, PAGE_MUTED)}</td>'
        for sign, words in entries
    ]
    rows = (f"<tr>{''.join(cells[n : n + columns])}</tr>" for n in range(0, len(cells), columns))
    return f'<table border="0" cellspacing="2" cellpadding="1">{"".join(rows)}</table>'


def _swatch(look: str) -> str:
    size = 'fixedsize="true" width="16" height="11" cellspacing="0" cellpadding="0" cellborder="0"'
    return f"<table {look} {size}><tr><td></td></tr></table>"
