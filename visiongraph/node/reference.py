"""Describes node types, for the terminal and for the reference page."""

import json
from collections.abc import Iterable, Mapping, Sequence

from .params import Parameter, plain
from .ports import Port
from .qualities import Declaration
from .spec import NodeSpec


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Rows of text in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join((indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def _default(parameter: Parameter) -> str:
    return "required" if parameter.required else json.dumps(plain(parameter.default)).strip('"')


def said(verb: str, declarations: Iterable[Declaration]) -> str:
    words = dict.fromkeys(own.words for own in declarations if own.words)
    return f"{verb} {', '.join(words)}" if words else ""


def _notes(port: Port, verb: str) -> str:
    """Its columns, and what it declares whatever the node's parameters are."""
    columns = f"{verb} {', '.join(port.columns)}" if port.columns else ""
    needs = said("needs", (own for own in port.needs if not own.condition))
    gives = said("gives", (own for own in port.gives if not own.condition))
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
