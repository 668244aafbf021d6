"""Writes a figure as a Mermaid flowchart."""

from collections.abc import Iterator

from .figure import LINE_COLOUR, Arrow, Cluster, Figure


def to_mermaid(figure: Figure) -> str:
    lines = [*_contents(figure.root, "group"), *map(_arrow, figure.arrows)]
    return "\n  ".join(["flowchart TB", *lines]) + "\n"


def _text(text: str) -> str:
    return "".join(c if c.isalnum() or c in " _-.,:/" else f"#{ord(c)};" for c in text)


def _contents(cluster: Cluster, id: str) -> Iterator[str]:
    for shape in cluster.shapes:
        lines = shape.title, shape.subtitle, shape.note, shape.time
        label = "<br/>".join(_text(line) for line in lines if line)
        if shape.colour is None:
            yield f'{shape.id}(["{label}"])'
        else:
            yield f'{shape.id}["{label}"]'
            yield f"style {shape.id} fill:{shape.colour},stroke:{LINE_COLOUR},color:#000"
    for number, inner in enumerate(cluster.clusters):
        yield f'subgraph {id}_{number}["{_text(inner.title)}"]'
        yield from (f"  {line}" for line in _contents(inner, f"{id}_{number}"))
        yield "end"


def _arrow(arrow: Arrow) -> str:
    named_source = len(arrow.source.outputs) > 1
    ports = " to ".join(filter(None, [arrow.source_port * named_source, arrow.target_port]))
    label = _text(f"{ports}: {arrow.type}" if ports else arrow.type)
    return f'{arrow.source.id} {"-.->" if arrow.feedback else "-->"}|"{label}"| {arrow.target.id}'
