"""Writes an overview in Graphviz's language, with every position given."""

import html
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from . import style
from .grid import END_WIDTH, Grid, Point, Route, label_of, rounded, towards
from .legend import heading, legend
from .overview import Box, Overview
from .style import lettered

_TITLE_SIZE, _NAME_SIZE, _PADDING, _ARROW_HEAD = 14, 10, 8, 8
# Generous, since the font is the viewer's.
_LETTER_WIDTH, _LINE_HEIGHT = 0.56, 1.05
_MOST_NAME_LINES, _TALLEST_PICTURE, _LOWEST_BOX = 4, 170, 76


@dataclass(frozen=True)
class Picture:
    """A picture of a stage's output."""

    jpeg: bytes
    size: tuple[int, int]
    caption: str


def overview_dot(overview: Overview, pictures: Mapping[str, tuple[Picture, Path]]) -> str:
    """`pictures` holds, for a stage's title, its picture and the file that it was saved in."""
    grid = Grid(overview)
    ends, stages = overview.boxes[:: len(overview.boxes) - 1], overview.boxes[1:-1]
    cards = [
        _card(box, f"{n}. " * (box.mark != "dropped"), grid.box_width, pictures.get(box.title))
        for n, box in enumerate(stages, 1)
    ]
    tallest = max([_LOWEST_BOX, *(height for _, height in cards)])
    first, last = (_end(box) for box in ends)
    heights = [first[1], *[tallest] * len(stages), last[1]]
    layout = grid.layout(heights)
    lines = []
    # Pictures line up if they come first, and all the room to spare comes last.
    labels = [_table(cells, (tallest - height) * bool(pictures)) for cells, height in cards]
    for number, label in enumerate([first[0], *labels, last[0]]):
        box = overview.boxes[number]
        width = END_WIDTH if box.colour is None else grid.box_width
        size = f"width={width / 72:.3f}, height={heights[number] / 72:.3f}"
        place = f'pos="{_at(layout.centres[number])}"'
        lines.append(f"s{number} [{place}, {size}, {_box_style(box)}, label=<{label}>];")
    lines += map(_route, layout.routes)
    title = heading(overview.title, int(layout.width / 9), 17)
    key = legend(
        {box.colour for box in stages if box.mark != "dropped"},
        {mark for box in stages for mark in box.nodes.values()},
        dashes="Loop: from the frame before" * any(flow.feedback for flow in overview.flows),
        columns=max(int(layout.width / 130), 1),
    )
    above, below = -22 - 10 * title.count("<br/>"), layout.height + 34
    for id, label, y in (("title", title, above), ("legend", key * overview.has_legend, below)):
        free = "shape=plain, style=solid, fixedsize=false"
        if label:
            lines.append(f'{id} [pos="{_at((layout.width / 2, y))}", {free}, label=<{label}>];')
    header = [
        "digraph visiongraph {",
        f'graph [layout=nop2, pad=0.2, bgcolor="{style.PAGE}"];',
        f'node [fontname="{style.FONT}", shape=box, fixedsize=shape, color="{style.LINE}"];',
        f'edge [fontname="{style.FONT}", fontsize=10, arrowsize=0.8, penwidth=1.3];',
    ]
    return "\n".join([*header, *lines, "}"]) + "\n"


def _at(point: Point) -> str:
    return f"{point[0]:.1f},{-point[1]:.1f}"


def _box_style(box: Box) -> str:
    if box.colour is None:
        return "style=rounded"
    if box.mark == "dropped":
        return f'style="rounded,filled,dashed", fillcolor="{box.colour}"'
    border = ""
    if box.mark:
        border = f', penwidth={style.MARK_WIDTHS[box.mark]}, color="{style.MARK_COLOURS[box.mark]}"'
    return f'style="rounded,filled", fillcolor="{box.colour}"{border}'


def _wrapped(text: str, width: float, size: int, most: int) -> list[str]:
    letters = int(width / (_LETTER_WIDTH * size))
    return textwrap.wrap(
        text, letters, max_lines=most, placeholder=" \u2026", break_on_hyphens=False
    )


def _end(box: Box) -> tuple[str, float]:
    """The label of the inputs or the outputs, and its height."""
    wrapped = (_wrapped(name.replace("_", "_ "), END_WIDTH, 10, 3) for name in box.nodes)
    names = [line.replace(" ", "") for part in wrapped for line in part]
    lines = [f"<b>{lettered(name, 11, style.PAGE_INK)}</b>" for name in names]
    label = "<br/>".join([lettered(box.title, 9, style.PAGE_MUTED), *lines])
    return label, 14 * len(lines) + 32


def _card(
    box: Box, number: str, width: int, picture: tuple[Picture, Path] | None
) -> tuple[list[str], float]:
    """The cells of a stage's label, and their height."""
    inner = width - 2 * _PADDING
    title = _wrapped(number + box.title, inner, _TITLE_SIZE, 3)
    marked = {style.MARK_SIGNS[mark] + name: mark for name, mark in box.nodes.items()}
    names = ", ".join(name for name, mark in marked.items() if mark != "added")
    additions = ", ".join(name for name, mark in marked.items() if mark == "added")
    added = _wrapped(additions, inner - _PADDING, _NAME_SIZE, 2 * _MOST_NAME_LINES)
    small = _wrapped(names, inner, _NAME_SIZE, _MOST_NAME_LINES)
    small += [line for note in box.notes for line in _wrapped(note, inner, _NAME_SIZE, 3)]
    small += [box.time] * bool(box.time)
    rows = ["<br/>".join(f"<b>{lettered(line, _TITLE_SIZE, 'black')}</b>" for line in title)]
    rows += ["<br/>".join(lettered(line, _NAME_SIZE) for line in small)] * bool(small)
    cells = [f"<td>{row}</td>" for row in rows]
    height = _LINE_HEIGHT * (_TITLE_SIZE * len(title) + _NAME_SIZE * len(small)) + 2.5 * _PADDING
    cells += [style.addition(line, _NAME_SIZE) for line in added]
    height += (_NAME_SIZE + 6) * len(added)
    if picture:
        shown, path = picture
        scale = min(inner / shown.size[0], _TALLEST_PICTURE / shown.size[1])
        across, down = (round(scale * side) for side in shown.size)
        image = f'<img scale="true" src="{html.escape(str(path))}"/>'
        caption = _wrapped(shown.caption, inner, _NAME_SIZE, 2)
        lines = "<br/>".join(lettered(line, _NAME_SIZE, "black") for line in caption)
        size = f'width="{across}" height="{down}"'
        frame = f'<td fixedsize="true" cellpadding="0" {size}>{image}</td>'
        cells = [frame, '<td height="3"></td>', *cells, f"<td><i>{lines}</i></td>"]
        height += down + _LINE_HEIGHT * _NAME_SIZE * len(caption) + 9
    return cells, height


def _table(cells: list[str], room: float) -> str:
    filler = [f'<td cellpadding="0" height="{round(room)}"></td>'] * (room >= 1)
    rows = "".join(f"<tr>{cell}</tr>" for cell in (*cells, *filler))
    return f'<table border="0" cellspacing="0" cellpadding="2">{rows}</table>'


def _route(route: Route) -> str:
    flow, (*way, tip) = route.flow, route.points
    spline = rounded([*way, towards(tip, way[-1], _ARROW_HEAD)])
    colour = style.FAINT_LINE if flow.type == "Image" else style.LINE
    attrs = [f'pos="e,{_at(tip)} {" ".join(map(_at, spline))}"']
    attrs += [f'color="{style.FEEDBACK if flow.feedback else colour}"']
    attrs += ["style=dashed, class=feedback"] * flow.feedback
    if route.label_at:
        words = lettered(label_of(flow), 10, style.FEEDBACK if flow.feedback else style.PAGE_INK)
        attrs += [f'label=<{words}>, lp="{_at(route.label_at)}"']
    return f"s{flow.source} -> s{route.target} [{', '.join(attrs)}];"
