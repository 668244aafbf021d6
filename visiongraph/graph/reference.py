"""Describes graphs and parts for the terminal, and says what fits before and after any type."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from ..errors import InputError
from ..messages import Detections
from ..messages.raster import Raster
from ..node.ports import Port
from ..node.qualities import Declaration
from ..node.reference import aligned, said
from ..node.registry import installed_nodes, specs_of
from .catalog import find_graph, installed_graphs
from .controls import whens_of
from .file import GraphFile, read_graph_file
from .kinds import Kind, installed_kinds, kind_of_graph, types_for
from .loading import build_graph
from .model import Graph
from .roles import ROLES, TRACKER
from .writing import flow

_PARTS, _VARIANTS, _OTHERS = "parts", "variants", "others"
_GROUPS = "start here", "no download", "papers", _VARIANTS, _PARTS
_WIDTH = 100


def graph_list(*, in_full: bool) -> str:
    """All installed graphs in groups, and what fits each role.

    Unless it is in full, the variants are only counted, and the parts only named.
    """
    groups: dict[str, list[tuple[str, str]]] = {group: [] for group in _GROUPS}
    for name, path in installed_graphs().items():
        try:
            file = read_graph_file(path, [])
        except InputError:
            file = GraphFile(description=f"Broken: see `visiongraph check {name}`.")
        group = file.group or (_PARTS if "/" in name else _VARIANTS if file.paths[1:] else _OTHERS)
        rows = groups.setdefault(group, [])
        rows.append((name, " ".join(file.description.split())))
        values = (f"{k}={'TYPE' if k in ROLES else flow(v)}" for k, v in file.params.items())
        rows += [("", f"  --set {', '.join(values)}")] * bool(file.params)
    fitting = {name: [kind.name for kind in types_for(role)] for name, role in ROLES.items()}
    roles = [f"  {r}: {ROLES[r]}\n{_wrapped('    ', names)}" for r, names in fitting.items()]
    end = "`visiongraph graphs NAME` describes one."
    if not in_full:
        rest = {name for name, _ in groups.pop(_PARTS)}.difference([""], *fitting.values())
        roles.append(f"  parts without a role:\n{_wrapped('    ', rest)}")
        count = sum(bool(name) for name, _ in groups.pop(_VARIANTS))
        end += f" `--all` describes the parts, and lists {count} variants."
    sections = {group.capitalize(): aligned(rows, "  ") for group, rows in groups.items()}
    title = "Roles, each set as --set ROLE=TYPE. A port in brackets is optional"
    return "\n\n".join([*_titled(sections | {title: "\n".join(roles)}), end])


def graph_description(name: str) -> str:
    graph, file = build_graph(name, to_run=False), read_graph_file(find_graph(name), [])
    kind = kind_of_graph(name, graph)
    inputs = [_port_row(graph, p, n, "needs", kind.needs[n]) for n, p in kind.inputs.items()]
    outputs = [_port_row(graph, p, n, "gives", kind.gives[n]) for n, p in kind.outputs.items()]
    nodes = [
        (node, graph.block(node).type_name, " ".join(f"when {w}" for w in whens_of(graph, node)))
        for node in file.nodes
        if node in graph.top_blocks
    ]
    inner = _inner_settings(graph)
    params = {key: value for key, value in graph.params.items() if graph.takes("", key)}
    sections = {
        "Inputs": aligned(inputs, "  "),
        "Outputs": aligned(outputs, "  "),
        "Parameters": "\n".join(_parameters(graph, params)),
        "Parameters of its parts, which are set in the same way": "\n".join(
            _parameters(graph, inner)
        ),
        "What fits its roles": "\n".join(_choices(graph, file, [*graph.params, *inner])),
        "Nodes, whose own parameters are set as NODE.PARAMETER": aligned(nodes, "  "),
    }
    return "\n\n".join(filter(None, [name, graph.description, *_titled(sections), what_fits(kind)]))


def _titled(sections: dict[str, str]) -> list[str]:
    return [f"{title}:\n{text}" for title, text in sections.items() if text]


def _port_row(
    graph: Graph, port: Port, name: str, verb: str, declared: Sequence[Declaration]
) -> tuple[str, str, str]:
    """Qualities pass between pictures and boxes, but their words suit only one of the two."""
    specs = [node.spec for node in graph.nodes.values()]
    ports = [p for spec in specs for p in (*spec.inputs.values(), *spec.outputs.values())]
    alike = [p for p in ports if issubclass(p.kind, Raster) == issubclass(port.kind, Raster)]
    words = {one.words for p in alike for one in (*p.needs, *p.gives)}
    if port.kind is Detections:
        # A need of the tracks or matches that are made from them says nothing about detections.
        specs += specs_of(installed_nodes()).values()
        sides = (p for spec in specs for p in (*spec.inputs.values(), *spec.outputs.values()))
        stated = (one for p in sides if p.kind is Detections for one in (*p.needs, *p.gives))
        qualities = {quality for one in stated for quality in one.qualities}
        declared = [one for one in declared if qualities & one.qualities.keys()]
    return name, port.declaration, said(verb, (one for one in declared if one.words in words))


def what_fits(kind: Kind) -> str:
    """List a type's roles, the types that can feed its inputs, and those that it can feed."""
    others = [other for other in installed_kinds(whole_graphs=False) if other.name != kind.name]
    before = {
        name: [o.name for o in others if any(o.suits(output, kind, name) for output in o.outputs)]
        for name, port in kind.inputs.items()
        if not port.optional
    }
    after = {
        name: [o.name for o in others if o.inputs and kind.suits(name, o, _main_input(o))]
        for name in kind.outputs
    }
    roles = [f"  {role.name}: {role}" for role in ROLES.values() if kind.fits(role)]
    sections = {"Roles that it fits": "\n".join(roles)}
    for title, ports in (("Fits before it", before), ("Fits after it", after)):
        sections[title] = "\n".join(
            _wrapped(f"  {p}: ", names) for p, names in ports.items() if names
        )
    return "\n\n".join(_titled(sections))


def _main_input(kind: Kind) -> str:
    return min(kind.inputs.values(), key=lambda port: port.optional).name


def _wrapped(start: str, names: Iterable[str]) -> str:
    text = ", ".join(sorted(names, key=lambda name: (" " in name, "." in name, name)))
    return textwrap.fill(start + text, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _inner_settings(graph: Graph) -> dict[str, object]:
    """The parameters that only the graph's parts declare, by their names for `--set`."""
    used = {item.place for node in graph.nodes.values() for item in node.given.values()}
    settings: dict[str, object] = {}
    for part in graph.subgraphs.values():
        for name, value in part.params.items():
            setting, has_effect = f"{part.name}.{name}", part.declared[name].place in used
            if graph.setting(part, name) == setting and (
                has_effect or ((name in ROLES or value is None) and graph.takes(part.name, name))
            ):
                # A value that a graph writes for its part holds against one that is handed down.
                settings.setdefault(setting if name in part.given else name, value)
    return {name: value for name, value in settings.items() if name not in graph.params}


def _choices(graph: Graph, file: GraphFile, settings: list[str]) -> Iterator[str]:
    wirings = {entry.type_parameter: entry.wiring for entry in file.nodes.values()}
    for role in (ROLES[name] for name in settings if name in ROLES and name not in graph.unread):
        names, wired = [kind.name for kind in types_for(role)], wirings.get(role.name, ())
        if role is TRACKER and wired:
            names *= "detections" in wired
            names += ["a whole graph such as motion"] * ("image" in wired)
        yield _wrapped(f"  {role.name}: ", names)


def _parameters(graph: Graph, values: dict[str, object]) -> Iterator[str]:
    """List the parameters, each with the text of the first node parameter that takes it."""
    for setting, value in values.items():
        yield f"  {setting} = {flow(value)}"
        name = setting.rpartition(".")[2]
        scopes = graph.given, *(part.declared for part in graph.subgraphs.values())
        places = [declared[name].place for declared in scopes if name in declared]
        fed = (
            f"      {node.name}.{parameter}: {node.spec.params[parameter].doc}"
            for place in places
            for node in graph.nodes.values()
            for parameter, item in node.given.items()
            if item.place == place
        )
        yield from list(fed)[:1]
