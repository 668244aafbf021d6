"""Writes a figure in Graphviz's language."""

import html
import textwrap
from collections.abc import Iterator

from .figure import FEEDBACK_COLOUR, LINE_COLOUR, Arrow, Cluster, Figure, Shape

_MUTED = "#475569"


def to_dot(figure: Figure) -> str:
    title = "<br/>".join(map(_text, textwrap.wrap(figure.root.title, 60))) or " "
    lines = [
        "digraph visiongraph {",
        f'graph [fontname="Helvetica", fontsize=12, label=<{title}>, labelloc=t, pad=0.2,'
        " nodesep=0.35, ranksep=0.22];",
        f'node [fontname="Helvetica", fontsize=11, shape=plain, color="{LINE_COLOUR}"];',
        f'edge [fontname="Helvetica", fontsize=8, arrowsize=0.6, color="{LINE_COLOUR}",'
        f' fontcolor="{_MUTED}"];',
        *_contents(figure.root),
        *map(_arrow, figure.arrows),
        "}",
    ]
    return "\n".join(lines) + "\n"


def _text(text: str) -> str:
    # Graphviz expands \N and the like even inside an HTML label.
    printable = "".join(c if c.isprintable() else " " for c in text)
    return html.escape(printable).replace("\\", "\\\\")


def _small(text: str) -> str:
    return f'<font point-size="9" color="{_MUTED}">{_text(text)}</font>'


def _contents(cluster: Cluster) -> Iterator[str]:
    yield from map(_shape, cluster.shapes)
    for inner in cluster.clusters:
        yield f"subgraph {inner.id} {{"
        yield (
            f"graph [id={inner.id}, label=<{_text(inner.title)}>, labeljust=l, fontsize=10,"
            ' margin=14, style="rounded,filled", color="#cbd5e1", fillcolor="#f8fafc"];'
        )
        yield from _contents(inner)
        yield "}"


def _shape(shape: Shape) -> str:
    name = f"<b>{_text(shape.title)}</b><br/>{_small(shape.subtitle)}"
    if shape.colour is None:
        style = 'class=terminal, shape=box, style=rounded, margin="0.15,0.05"'
        return f"{shape.id} [id={shape.id}, {style}, label=<{name}>];"
    if shape.note:
        name += f"<br/><i>{_small(shape.note)}</i>"
    if shape.time:
        name += f'<br/><font point-size="9"><b>{shape.time}</b></font>'
    rows = [
        _ports("i", shape.inputs),
        f'<tr><td cellpadding="3">{name}</td></tr>',
        _ports("o", _named_outputs(shape)),
    ]
    table = f'<table style="rounded" bgcolor="{shape.colour}" cellspacing="0" cellborder="0"'
    return f'{shape.id} [id={shape.id}, label=<{table} cellpadding="0">{"".join(rows)}</table>>];'


def _named_outputs(shape: Shape) -> tuple[str, ...]:
    return () if shape.outputs == ("out",) else shape.outputs


def _ports(side: str, names: tuple[str, ...]) -> str:
    cells = "".join(f'<td port="{side}{i}">{_small(name)}</td>' for i, name in enumerate(names))
    table = f'<table border="0" cellspacing="0" cellpadding="3"><tr>{cells}</tr></table>'
    return f"<tr><td>{table}</td></tr>" if names else ""


def _arrow(arrow: Arrow) -> str:
    source, target = arrow.source.id, arrow.target.id
    if arrow.source_port in _named_outputs(arrow.source):
        source += f":o{arrow.source.outputs.index(arrow.source_port)}:s"
    if arrow.target_port:
        target += f":i{arrow.target.inputs.index(arrow.target_port)}:n"
    start = f"{source} -> {target} [id={arrow.id},"
    if not arrow.feedback:
        return f"{start} label=< {_text(arrow.type)}>];"
    return (
        f"{start} label=< previous<br/> {_text(arrow.type)}>, style=dashed, class=feedback,"
        f' constraint=false, color="{FEEDBACK_COLOUR}", fontcolor="{FEEDBACK_COLOUR}"];'
    )
