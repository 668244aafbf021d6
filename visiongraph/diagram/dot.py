"""Writes a figure in Graphviz's language."""

from collections.abc import Iterator

from . import style
from .detours import TITLE_GAP
from .figure import Arrow, Cluster, Figure, Shape
from .legend import heading, legend
from .style import escaped, lettered

_LEGEND_COLUMNS = 4


def to_dot(figure: Figure) -> str:
    # A wire without a label must still be long enough to drop a node on.
    rank_gap = 0.36 if figure.sockets else 0.22
    lines = [
        "digraph visiongraph {",
        f'graph [fontname="{style.FONT}", {_caption(figure)}labelloc=t, pad=0.12,'
        f' bgcolor="{style.PAGE}", newrank=true, nodesep=0.3, ranksep={rank_gap}];',
        f'node [fontname="{style.FONT}", fontsize=11, shape=plain, color="{style.LINE}"];',
        f'edge [fontname="{style.FONT}", fontsize=8, arrowsize=0.6, color="{style.LINE}",'
        f' fontcolor="{style.PAGE_MUTED}"];',
        *_contents(figure.root, figure.sockets),
        *(_arrow(arrow, figure.sockets) for arrow in figure.arrows),
        "}",
    ]
    return "\n".join(lines) + "\n"


def _caption(figure: Figure) -> str:
    if figure.sockets:
        return "label=< >, "
    key = legend(
        {shape.colour for shape in figure.shapes},
        {shape.mark for shape in figure.shapes},
        dashes="From the frame before" * any(arrow.feedback for arrow in figure.arrows),
        columns=_LEGEND_COLUMNS,
    )
    parts = filter(None, [heading(figure.root.title, 70, 14), key * figure.has_legend])
    rows = "".join(f"<tr><td>{part}</td></tr>" for part in parts)
    return f'label=<<table border="0" cellpadding="4">{rows}</table>>, ' if rows else ""


def _contents(cluster: Cluster, sockets: bool) -> Iterator[str]:
    yield from (_shape(shape, sockets) for shape in cluster.shapes)
    for inner in cluster.clusters:
        title = lettered(inner.title, 12 if inner.is_stage else 10, style.PAGE_INK)
        title = f"<b>{title}</b>" if inner.is_stage else title
        # The title is at the bottom, since the wires come in to the ports at the top.
        rows = f'<tr><td height="{TITLE_GAP}"></td></tr><tr><td>{title}</td></tr>'
        title = f'<table border="0" cellspacing="0" cellpadding="0">{rows}</table>'
        fill = style.STAGE_FILL if inner.is_stage else style.SUBGRAPH_FILL
        yield f"subgraph {inner.id} {{"
        yield (
            f"graph [id={inner.id}, label=<{title}>, labeljust=l, labelloc=b, margin=10,"
            f' style="rounded,filled", color="{style.CLUSTER_LINE}", fillcolor="{fill}"];'
        )
        yield from _contents(inner, sockets)
        yield "}"


def _shape(shape: Shape, sockets: bool) -> str:
    if shape.colour is None:
        ink = style.MARK_COLOURS.get(shape.mark, style.PAGE_INK)
        title = f"<b>{lettered(shape.title, 11, ink)}</b>"
        title = f"<s>{title}</s>" if shape.mark else title
        label = f"{title}<br/>{lettered(shape.subtitle, 9, style.PAGE_MUTED)}"
        attrs = f'style="rounded,dashed", color="{ink}"' if shape.mark else "style=rounded"
        attrs += ', class=terminal, shape=box, margin="0.15,0.05"'
        return f"{shape.id} [id={shape.id}, {attrs}, label=<{label}>];"
    lines = [f"<b>{escaped(shape.title)}</b>", lettered(shape.subtitle)]
    lines += [f"<i>{lettered(note)}</i>" for note in shape.notes]
    lines += [f'<font point-size="9"><b>{shape.time}</b></font>'] * bool(shape.time)
    has_banner = shape.mark == "added" and not sockets
    rows = [
        _ports(shape, "i", shape.inputs, sockets),
        f"<tr>{style.addition(f'+ {shape.title}', 12)}</tr>" * has_banner,
        f'<tr><td cellpadding="3">{"<br/>".join(lines[has_banner:])}</td></tr>',
        _ports(shape, "o", _shown_outputs(shape, sockets), sockets),
    ]
    border = ""
    if shape.mark:
        border = f' border="{style.MARK_WIDTHS[shape.mark]}"'
        border += f' color="{style.MARK_COLOURS[shape.mark]}"'
    table = f'<table style="rounded" bgcolor="{shape.colour}"{border} cellspacing="0"'
    table += ' cellborder="0"'
    return f'{shape.id} [id={shape.id}, label=<{table} cellpadding="0">{"".join(rows)}</table>>];'


def _shown_outputs(shape: Shape, sockets: bool) -> tuple[str, ...]:
    return () if len(shape.outputs) == 1 and not sockets else shape.outputs


def _ports(shape: Shape, side: str, names: tuple[str, ...], sockets: bool) -> str:
    cells = []
    for number, name in enumerate(names):
        # Graphviz gives a cell an element of its own only if it is a link, and draws only a colour.
        socket = f' id="{shape.id}{side}{number}" href="#" bgcolor="#ffffff01"' * sockets
        cells.append(f'<td port="{side}{number}"{socket}>{lettered(name)}</td>')
    table = f'<table border="0" cellspacing="0" cellpadding="3"><tr>{"".join(cells)}</tr></table>'
    return f"<tr><td>{table}</td></tr>" if names else ""


def _arrow(arrow: Arrow, sockets: bool) -> str:
    source, target = arrow.source.id, arrow.target.id
    if arrow.source_port in _shown_outputs(arrow.source, sockets):
        source += f":o{arrow.source.outputs.index(arrow.source_port)}:s"
    if arrow.target_port:
        target += f":i{arrow.target.inputs.index(arrow.target_port)}:n"
    attrs = [f"id={arrow.id}"]
    if not sockets:
        attrs += [f"label=< {'previous<br/> ' * arrow.feedback}{escaped(arrow.type)}>"]
    if arrow.feedback:
        attrs += ["style=dashed, class=feedback, constraint=false"]
        attrs += [f'color="{style.FEEDBACK}", fontcolor="{style.FEEDBACK}"']
    elif arrow.is_new:
        attrs += [f'color="{style.MARK_COLOURS["added"]}"']
    elif arrow.type == "Image":
        # Most nodes read a picture, which would hide the rest.
        attrs += [f'color="{style.FAINT_LINE}"']
    attrs += ["penwidth=2"] * arrow.is_new
    return f"{source} -> {target} [{', '.join(attrs)}];"
