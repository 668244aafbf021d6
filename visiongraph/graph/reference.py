"""Describes graphs and parts for the terminal, and says what fits before and after any type."""

import json
import textwrap
from collections.abc import Iterator, Sequence

from ..errors import InputError
from ..messages.raster import Raster
from ..node.params import plain
from ..node.ports import Port
from ..node.qualities import Declaration
from ..node.reference import aligned, said
from .catalog import installed_graphs
from .file import GraphFile, read_graph_file
from .kinds import Kind, installed_kinds, kind_of_graph
from .loading import build_graph
from .located import bare
from .model import Graph

_PARTS, _VARIANTS, _OTHERS = "parts", "variants", "others"
_GROUPS = "start here", "no download", "papers", _VARIANTS, _PARTS
_WIDTH = 100


def graph_list(*, variants: bool) -> str:
    """All installed graphs, in groups. The variants are only counted unless they are asked for."""
    groups: dict[str, list[tuple[str, str]]] = {group: [] for group in _GROUPS}
    for name, path in installed_graphs().items():
        try:
            file = read_graph_file(path, [])
        except InputError:
            file = GraphFile(description=f"Broken: see `visiongraph check {name}`.")
        group = file.group or (_PARTS if "/" in name else _VARIANTS if file.paths[1:] else _OTHERS)
        rows = groups.setdefault(group, [])
        rows.append((name, " ".join(file.description.split())))
        if file.params:
            values = (
                f"{key}={item.text or _shown(bare(item))}" for key, item in file.params.items()
            )
            rows.append(("", f"  --set {', '.join(values)}"))
    if not variants:
        count = sum(bool(name) for name, _ in groups[_VARIANTS])
        groups[_VARIANTS] = [
            (f"{count} variants of these. `visiongraph graphs --all` lists them.", "")
        ]
    sections = (
        f"{group.capitalize()}:\n{aligned(rows, '  ')}" for group, rows in groups.items() if rows
    )
    return "\n\n".join([*sections, "`visiongraph graphs NAME` describes one."])


def graph_description(name: str) -> str:
    graph = build_graph(name)
    kind = kind_of_graph(name, graph)
    inputs = [_port_row(graph, p, n, "needs", kind.needs[n]) for n, p in kind.inputs.items()]
    outputs = [_port_row(graph, p, n, "gives", kind.gives[n]) for n, p in kind.outputs.items()]
    blocks = sorted(graph.top_blocks.values(), key=lambda b: b.place.line)
    nodes = [(block.name, block.type_name) for block in blocks]
    sections = {
        "Inputs": aligned(inputs, "  "),
        "Outputs": aligned(outputs, "  "),
        "Parameters": "\n".join(_parameters(graph)),
        "Nodes, whose own parameters are set as NODE.PARAMETER": aligned(nodes, "  "),
    }
    parts = [
        name,
        graph.description,
        *(f"{title}:\n{text}" for title, text in sections.items() if text),
    ]
    return "\n\n".join(filter(None, [*parts, what_fits(kind)]))


def _port_row(
    graph: Graph, port: Port, name: str, verb: str, declared: Sequence[Declaration]
) -> tuple[str, str, str]:
    """Qualities pass between pictures and boxes, but their words suit only one of the two."""
    specs = [node.spec for node in graph.nodes.values()]
    ports = [own for spec in specs for own in (*spec.inputs.values(), *spec.outputs.values())]
    alike = [own for own in ports if issubclass(own.kind, Raster) == issubclass(port.kind, Raster)]
    words = {one.words for own in alike for one in (*own.needs, *own.gives)}
    return name, port.declaration, said(verb, (own for own in declared if own.words in words))


def what_fits(kind: Kind) -> str:
    """The node types and parts that can feed its inputs, and those that go on from its outputs."""
    others = [other for other in installed_kinds(f"{_PARTS}/") if other.name != kind.name]
    before = {
        name: [o.name for o in others if any(o.suits(output, kind, name) for output in o.outputs)]
        for name, port in kind.inputs.items()
        if not port.optional
    }
    after = {
        name: [o.name for o in others if o.inputs and kind.suits(name, o, _main_input(o))]
        for name in kind.outputs
    }
    sections = {"Fits before it": _wrapped(before), "Fits after it": _wrapped(after)}
    return "\n\n".join(f"{title}:\n{text}" for title, text in sections.items() if text)


def _main_input(kind: Kind) -> str:
    return min(kind.inputs.values(), key=lambda port: port.optional).name


def _wrapped(names: dict[str, list[str]]) -> str:
    lines = (
        textwrap.fill(
            f"{port}: {', '.join(sorted(own, key=lambda name: '/' not in name))}",
            _WIDTH,
            initial_indent="  ",
            subsequent_indent="      ",
            break_on_hyphens=False,
        )
        for port, own in names.items()
        if own
    )
    return "\n".join(lines)


def _parameters(graph: Graph) -> Iterator[str]:
    """Each with the meaning of the first node's parameter that it is handed to."""
    for name, value in graph.params.items():
        yield f"  {name} = {_shown(value)}"
        fed = (
            f"      {node.name}.{own}: {node.spec.params[own].doc}"
            for node in graph.nodes.values()
            for own in node.given
            if graph.setting(node, own) == name
        )
        yield from list(fed)[:1]


def _shown(value: object) -> str:
    return json.dumps(plain(value)).strip('"')
