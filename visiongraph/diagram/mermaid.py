"""Writes a figure or an overview as a Mermaid flowchart."""

from collections.abc import Iterable, Iterator

from .figure import Arrow, Cluster, Figure
from .grid import label_of
from .overview import Overview
from .style import LINE, MARK_COLOURS, Mark


def to_mermaid(figure: Figure) -> str:
    lines = [*_contents(figure.root), *map(_arrow, figure.arrows)]
    return "\n  ".join(["flowchart TB", *lines]) + "\n"


def overview_mermaid(overview: Overview) -> str:
    lines = ["flowchart LR"]
    for number, box in enumerate(overview.boxes):
        words = box.title, ", ".join(box.nodes), *box.notes, box.time
        lines += _box(f"s{number}", words, box.colour, box.mark)
    for flow in overview.flows:
        line = _line(label_of(flow), feedback=flow.feedback)
        lines += [f"s{flow.source} {line} s{target}" for target in flow.targets]
    return "\n  ".join(lines) + "\n"


def _text(text: str) -> str:
    return "".join(c if c.isalnum() or c in " _-.,:/" else f"#{ord(c)};" for c in text)


def _box(id: str, lines: Iterable[str], colour: str | None, mark: Mark) -> Iterator[str]:
    label = "<br/>".join(_text(line) for line in (*lines, mark) if line)
    if colour is None:
        yield f'{id}(["{label}"])'
        return
    stroke = f"{MARK_COLOURS[mark]},stroke-width:3px" if mark else LINE
    yield f'{id}["{label}"]'
    yield f"style {id} fill:{colour},stroke:{stroke},color:#000"


def _line(label: str, *, feedback: bool) -> str:
    return f'{"-.->" if feedback else "-->"}|"{_text(label)}"|'


def _contents(cluster: Cluster) -> Iterator[str]:
    for shape in cluster.shapes:
        lines = shape.title, shape.subtitle, *shape.notes, shape.time
        yield from _box(shape.id, lines, shape.colour, shape.mark)
    for inner in cluster.clusters:
        yield f'subgraph {inner.id}["{_text(inner.title)}"]'
        yield from (f"  {line}" for line in _contents(inner))
        yield "end"


def _arrow(arrow: Arrow) -> str:
    named_source = len(arrow.source.outputs) > 1
    ports = " to ".join(filter(None, [arrow.source_port * named_source, arrow.target_port]))
    line = _line(f"{ports}: {arrow.type}" if ports else arrow.type, feedback=arrow.feedback)
    return f"{arrow.source.id} {line} {arrow.target.id}"
