"""The title of a diagram, and what its colours and lines mean."""

import textwrap
from collections.abc import Collection

from . import style
from .style import Mark, lettered


def heading(title: str, width: int, size: int) -> str:
    """Wrap a title to `width` characters, as the text of an HTML label."""
    lines = textwrap.wrap(title, width)
    return "<br/>".join(lettered(line, size, style.PAGE_INK) for line in lines)


def legend(
    colours: Collection[str | None], marks: Collection[Mark], *, dashes: str, columns: int
) -> str:
    """Make an HTML table of the styles that the diagram uses. `dashes` explains dashed lines."""
    entries = [
        (_swatch(f'bgcolor="{role.colour}" color="{style.LINE}" border="1"'), role.words)
        for role in dict.fromkeys([*style.ROLES.values(), style.OTHER])
        if role.colour in colours
    ]
    entries += [(lettered("\u2192", 13, style.LINE), "Data of this frame")]
    entries += [(lettered("- - -", 11, style.FEEDBACK), dashes)] * bool(dashes)
    entries += [
        (_marked(mark), f"{style.MARK_SIGNS[mark]} {mark}")
        for mark in style.MARK_COLOURS
        if mark in marks
    ]
    cells = [
        f'<td>{sign}</td><td align="left">{lettered(words + "   ", 10, style.PAGE_MUTED)}</td>'
        for sign, words in entries
    ]
    rows = (f"<tr>{''.join(cells[n : n + columns])}</tr>" for n in range(0, len(cells), columns))
    return f'<table border="0" cellspacing="2" cellpadding="1">{"".join(rows)}</table>'


def _marked(mark: Mark) -> str:
    fill = f' bgcolor="{style.ADDED_FILL}"' * (mark == "added")
    border = min(style.MARK_WIDTHS[mark], 2)
    return _swatch(f'color="{style.MARK_COLOURS[mark]}" border="{border}"{fill}')


def _swatch(attrs: str) -> str:
    size = 'fixedsize="true" width="16" height="11" cellspacing="0" cellpadding="0" cellborder="0"'
    return f"<table {attrs} {size}><tr><td></td></tr></table>"
