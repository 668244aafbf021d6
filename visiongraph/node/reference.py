"""Describes and searches node types, for the terminal and for the reference page."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from .params import Parameter, plain
from .ports import Port
from .qualities import Declaration
from .spec import NodeSpec

_CONTEXT = 40


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Lay out rows of text in left-aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join((indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def _default(parameter: Parameter) -> str:
    return "required" if parameter.required else json.dumps(plain(parameter.default)).strip('"')


def said(verb: str, declarations: Iterable[Declaration]) -> str:
    words = dict.fromkeys(one.words for one in declarations if one.words)
    return f"{verb} {', '.join(words)}" if words else ""


def _notes(port: Port, verb: str) -> str:
    """Describe a port's columns, and those of its declarations that always hold."""
    columns = f"{verb} {', '.join(port.columns)}" if port.columns else ""
    needs = said("needs", (one for one in port.needs if not one.condition))
    gives = said("gives", (one for one in port.gives if not one.condition))
    return "; ".join(filter(None, [columns, needs, gives]))


def _ports(spec: NodeSpec) -> dict[str, list[tuple[str, str, str]]]:
    return {
        "Inputs": [(n, p.declaration, _notes(p, "needs")) for n, p in spec.inputs.items()],
        "Outputs": [(n, p.declaration, _notes(p, "writes")) for n, p in spec.outputs.items()],
    }


def _params(spec: NodeSpec) -> list[tuple[str, str, str, str]]:
    return [(n, _default(p), p.allowed, p.doc) for n, p in spec.params.items()]


def _traits(spec: NodeSpec) -> str:
    if spec.holds_back:
        return "Holds results back."
    return "Stateless." if spec.cls.stateless else "Sees frames in order."


def description(name: str, spec: NodeSpec) -> str:
    parts = [name, spec.doc, _traits(spec)]
    parts += [f"{title}:\n{aligned(rows, '  ')}" for title, rows in _ports(spec).items() if rows]
    if spec.params:
        rows = (
            f"  {n} = {default}  ({kind})\n      {doc}" for n, default, kind, doc in _params(spec)
        )
        parts.append("Parameters:\n" + "\n".join(rows))
    return "\n\n".join(filter(None, parts))


def search(specs: Mapping[str, NodeSpec], phrase: str) -> dict[str, list[str]]:
    """Find the nodes whose name, text or parameters have the phrase, each with its excerpts.

    Letter case, hyphens and underscores do not matter. The phrase must start where a word does, so
    `track` finds `tracking`, and `iou` does not find `previous`. Hits in a summary come first.
    """
    words = map(re.escape, re.findall(r"[^\s_-]+", phrase))
    pattern = re.compile(r"(?<![^\W_])" + (r"[\s_-]+".join(words) or "(?!)"), re.IGNORECASE)
    in_summary = {name for name, spec in specs.items() if pattern.search(f"{name} {spec.summary}")}
    found = {}
    for name, spec in specs.items():
        texts = {"": spec.doc.partition("\n\n")[2]}
        texts |= {f"{key}: ": parameter.doc for key, parameter in spec.params.items()}
        excerpts = [
            label + _excerpt(text, pattern)
            for label, text in texts.items()
            if pattern.search(label + text)
        ]
        if excerpts or name in in_summary:
            found[name] = excerpts
    return dict(sorted(found.items(), key=lambda item: (item[0] not in in_summary, -len(item[1]))))


def similar_phrase(specs: Mapping[str, NodeSpec], phrase: str) -> str | None:
    """Find the words in the nodes' texts that are most like a phrase for which `search` fails."""
    count, phrases = len(re.findall(r"[^\s_-]+", phrase)), set[str]()
    for name, spec in specs.items():
        texts = name, spec.doc, *(f"{key} {p.doc}" for key, p in spec.params.items())
        for clause in re.split(r"[^\w\s-]", ".".join(texts).lower()):
            words = re.findall(r"[^\s_-]+", clause)
            # One word more, since `reidentification` is also written as two.
            for size in (count, count + 1):
                phrases |= {" ".join(words[n : n + size]) for n in range(len(words) - size + 1)}
    return next(iter(get_close_matches(phrase.lower(), phrases, 1, 0.8)), None)


def _excerpt(text: str, pattern: re.Pattern[str]) -> str:
    """Cut the text down to the whole words around the first match, or else to its start."""
    text = " ".join(text.split())
    start, end = match.span() if (match := pattern.search(text)) else (0, _CONTEXT)
    first = text.rfind(" ", 0, max(start - _CONTEXT, 0)) + 1
    last = f"{text} ".find(" ", min(end + _CONTEXT, len(text)))
    return "..." * (first > 0) + text[first:last] + "..." * (last < len(text))


def markdown_table(rows: Sequence[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def markdown_page(specs: Mapping[str, NodeSpec]) -> str:
    index = [(f"[`{n}`](#{n.replace('.', '')})", spec.summary) for n, spec in specs.items()]
    parts = [
        "# Node reference",
        "Generated from the classes by `visiongraph nodes --markdown`.",
        markdown_table([("Type", "What it does"), *index]),
    ]
    for name, spec in specs.items():
        facts = [
            f"- {title}: "
            + "; ".join(f"`{n}`: {kind}" + f" ({note})" * bool(note) for n, kind, note in rows)
            for title, rows in _ports(spec).items()
            if rows
        ]
        parts += [f"## {name}", spec.doc, "\n".join([*facts, f"- {_traits(spec)}"])]
        if spec.params:
            params = [(f"`{n}`", *rest) for n, *rest in _params(spec)]
            parts.append(markdown_table([("Parameter", "Default", "Takes", "Meaning"), *params]))
    return "\n\n".join(parts) + "\n"
