"""The main scores of a comparison as text for a terminal, Markdown and LaTeX."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from ..text import columns

Rows = Sequence[Mapping[str, Any]]

DIFFERENCE = "_diff"
"""The suffix of a column that holds a score minus that of the whole graph."""
_NAMES, _SCORES = ("sequence", "graph"), ("HOTA", "MOTA", "IDF1", "IDSW")
MAIN_COLUMNS = *_NAMES, *(score + end for score in _SCORES for end in ("", DIFFERENCE)), "ms"

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # After a line break `[` and `*` would be options, and `--` or `!` may form a ligature.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{sign: f"{sign}{{}}" for sign in "-!?,'"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
}


def for_terminal(rows: Rows) -> str:
    return columns(_cells(rows, "diff"), left=len(_NAMES))


def markdown(rows: Rows) -> str:
    header, *body = _cells(rows, "Δ")
    rule = [":--" if name in _NAMES else "--:" for name in header]
    escaped = ([re.sub(r"[][\\`*_<>|&~$:@]", r"\\\g<0>", cell) for cell in row] for row in body)
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *escaped))


def latex(rows: Rows) -> str:
    """A `tabular` that needs no package, with a rule after each sequence."""
    header, *body = _cells(rows, r"$\Delta$")
    left, signs = len(_NAMES), str.maketrans(_LATEX)
    aligned = "l" * left + "r" * (len(header) - left)
    lines = [rf"\begin{{tabular}}{{{aligned}}}", r"\hline", " & ".join(header) + r" \\", r"\hline"]
    for _, group in groupby(body, key=lambda row: row[0]):
        for row in group:
            names = [name.translate(signs) for name in row[:left]]
            lines.append(" & ".join(names + [n and f"${n}$" for n in row[left:]]) + r" \\")
        lines.append(r"\hline")
    return "\n".join([*lines, r"\end{tabular}", ""])


def _cells(rows: Rows, difference: str) -> list[list[str]]:
    names = [name for name in MAIN_COLUMNS if name in rows[0]]
    header = [difference if name.endswith(DIFFERENCE) else name for name in names]
    return [header, *([_text(name, row[name]) for name in names] for row in rows)]


def _text(name: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return "".join(sign if sign.isprintable() else " " for sign in value or "")
    sign = "+" if name.endswith(DIFFERENCE) else ""
    return format(value, f"{sign}z.1f" if isinstance(value, float) else f"{sign}d")
