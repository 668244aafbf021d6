"""A graph without some of its nodes or parts, for ablation.

Each is replaced by an empty part of the same name, whose outputs are wired to its inputs. So its
readers keep their links, with their delays.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError, suggest
from ..node import Node
from ..node.ports import Port
from ..node.spec import spec_of
from .checks import check_graph
from .columns import missing_columns
from .controls import CUTS, WHEN, control, controls_of, is_control, ports_of, whens_of
from .doubts import find_doubts, one_for_each_cause
from .faults import BadInput
from .model import OF, Block, Graph, Link, PlacedNode, Subgraph
from .stages import lies_in

_RESULT = "tracks"


class HandOn(Node):
    """Gives its input unchanged, under the `when` and `cuts` of a node that was bypassed."""

    stateless = True

    def process(self, value: object) -> object:
        return value


def without(graph: Graph, names: Sequence[str]) -> Graph:
    """A copy in which these nodes or parts are bypassed. Its `doubts` are only the new ones."""
    asked = f"'{graph.name}' cannot run without {', '.join(names)}"
    try:
        return _bypassed(graph, [_full_name(graph, name) for name in names])
    except InputError as error:
        others = ", ".join(bypassable(graph))
        hint = f"These can be bypassed: {others}." if others else "No node can be bypassed alone."
        raise InputError(f"{asked}: {error}\n{hint}") from None


def bypassable(graph: Graph) -> Iterator[str]:
    """The nodes and parts that the graph can run without, one at a time."""
    for name in sorted({name for inner in _with_bodies(graph) for name in inner.blocks}):
        try:
            _bypassed(graph, [name])
        except InputError:
            continue
        yield name


def _with_bodies(graph: Graph) -> Iterator[Graph]:
    yield graph
    for node in graph.nodes.values():
        yield from _with_bodies(node.each.body) if node.each else ()


def _full_name(graph: Graph, name: str) -> str:
    graphs = list(_with_bodies(graph))
    found = next(filter(None, (inner.named(name) for inner in graphs)), [])
    if len(found) > 1:
        raise InputError(f"'{name}' may be {' or '.join(found)}. Give the whole name.")
    if not found:
        hint = suggest(name, [block for inner in graphs for block in inner.blocks])
        raise InputError(f"there is no node '{name}'." + f" {hint}" * hint.startswith("Did"))
    return found[0]


def _bypassed(graph: Graph, names: Sequence[str], *, is_body: bool = False) -> Graph:
    names = [n for n in dict.fromkeys(names) if not any(n.startswith(f"{o}/") for o in names)]
    running, copy = graph.needed(graph.outputs.values()), _copied(graph)
    # A graph can be scored without its other outputs, but `each` needs all of its body's.
    results = [name for name in graph.outputs if is_body or name == _RESULT]
    gaps: dict[Link, str] = {}
    for name in names:
        if not any(lies_in(node, name) or lies_in(name, node) for node in running):
            raise InputError(f"nothing uses '{name}', so it does not run anyway.")
    for name in (name for name in names if name in graph.blocks):
        gaps |= _hollow_out(copy, graph, graph.block(name), running, results)
    for node in copy.nodes.values():
        if node.each and (inner := [n for n in names if n.startswith(f"{node.name}/")]):
            node.each = replace(node.each, body=_bypassed(node.each.body, inner, is_body=True))
    _require_inputs(copy, names, gaps, results)
    copy.outputs = {name: link for name, link in copy.outputs.items() if copy.trace(link)}
    _require_columns(graph, copy)
    if (managers := _managers(graph)) and not _managers(copy):
        raise InputError(f"no node would start tracks, as '{managers[0]}' does.")
    if not is_body:
        _check(graph, copy)
    return copy


def _copied(graph: Graph) -> Graph:
    nodes = {
        name: replace(node, inputs={**node.inputs}, links={**node.links})
        for name, node in graph.nodes.items()
    }
    parts = {
        name: replace(part, links={**part.links}, outputs={**part.outputs})
        for name, part in graph.subgraphs.items()
    }
    return replace(graph, nodes=nodes, subgraphs=parts, outputs={**graph.outputs})


def _path(graph: Graph, link: Link | None) -> Iterator[Link]:
    """The link, and those that it leads to across the borders of parts."""
    visited = set()
    while link and link not in visited:
        visited.add(link)
        yield Link(link.node, link.port)
        link = graph.across_border(link) if link.node and link.node not in graph.nodes else None


def _leads_into(link: Link, name: str) -> bool:
    return lies_in(link.node, name) and link.node != f"{name}/"


def _hollow_out(
    copy: Graph, graph: Graph, block: Block, running: set[str], results: Sequence[str]
) -> dict[Link, str]:
    """Put an empty part in the block's place. Return why each output that is now absent is so."""
    name, ports = block.name, ports_of(block)
    readers = defaultdict(list)
    read = [(Port(result, object), graph.outputs[result]) for result in results]
    for node in (graph.nodes[other] for other in running if not lies_in(other, name)):
        read += [(node.inputs[port], link) for port, link in node.links.items()]
    for port, link in read:
        readers[next((s for s in _path(graph, link) if _leads_into(s, name)), None)].append(port)

    links = {port: link for port, link in copy.block(name).links.items() if port in ports}
    hollow = Subgraph(
        name, block.type_name, block.place, {p: block.inputs[p] for p in ports}, links
    )
    copy.nodes = {n: node for n, node in copy.nodes.items() if not lies_in(n, name)}
    copy.subgraphs = {n: part for n, part in copy.subgraphs.items() if not lies_in(n, name)}
    copy.subgraphs[name] = hollow
    # A variant may read a node inside a part. That becomes one more output.
    ends = {port: Link(name, port) for port in graph.output_names(name)}
    wired: list[dict[str, Any]] = [copy.outputs, *(other.links for other in copy.blocks.values())]
    for table in (*wired, *(part.outputs for part in copy.subgraphs.values())):
        for key, inner in list(table.items()):
            if inner and inner.node != name and _leads_into(inner, name):
                end = Link(inner.node, inner.port)
                ends[str(end)], table[key] = end, replace(inner, node=name, port=str(end))

    gaps = {}
    for output, end in ends.items():
        hollow.outputs[output] = None
        if not (source := graph.trace(end)):
            continue
        kind = graph.port_at(source).kind
        fitting = _fitting(graph, block, end.port, kind, readers[end])
        if len(fitting) == 1:
            hollow.outputs[output] = _handed_on(copy, graph, block, fitting[0], kind)
        elif fitting and not all(is_control(reader.name) for reader in readers[end]):
            raise InputError(f"'{end}' could hand on {' or '.join(map(repr, fitting))}.")
        else:
            gaps[Link(name, output)] = f"'{end}' gives {kind.__name__} but takes none"
    return gaps


def _fitting(
    graph: Graph, block: Block, output: str, kind: type, readers: Sequence[Port]
) -> list[str]:
    """The inputs that could best stand for an output."""
    each = block.each if isinstance(block, PlacedNode) else None
    if each and output in each.columns:
        return [OF]
    ports = [
        block.inputs[name]
        for name in ports_of(block)
        if (source := graph.trace(block.links.get(name))) and not (each and name == OF)
        if kind in (block.inputs[name].kind, graph.port_at(source).kind)
    ]
    choices = [
        [port for port in ports if (port.list_name or port.name) == output],
        [port for port in ports if (port.list_name or port.name) == kind.__name__.lower()],
        [port for port in ports if not port.optional],
        [port for port in ports if port.name in {reader.name for reader in readers}],
    ]
    # An input that only aids the node, as regions aid a detector, is the last resort.
    if not all(reader.optional or reader.list_name for reader in readers):
        choices.append(ports)
    return [port.name for port in next(filter(None, choices), [])]


def _handed_on(copy: Graph, graph: Graph, block: Block, port: str, kind: type) -> Link:
    """The link to an input, through a node where the block's `when` or `cuts` acted on it."""
    link, source = Link(f"{block.name}/", port), graph.trace(block.links[port])
    assert source is not None
    own = [k for k in whens_of(graph, block.name) if not _leads_into(k, block.name)]
    whens = [when for when in own if graph.trace(when)]
    theirs = controls_of(graph, graph.nodes[source.node], WHEN) if source.node else []
    links = (pair for node in graph.nodes_in(block.name) for pair in node.links.items())
    cuts = [k for p, k in links if p.startswith(CUTS) and not _leads_into(k, block.name)]
    if all(graph.trace(when) in theirs for when in whens) and not (source.delay and cuts):
        return link
    name = f"{block.name}/{port}"
    if name not in copy.nodes:
        ports = {"arguments": (Port("value", kind),), "outputs": {"out": Port("out", kind)}}
        spec = replace(spec_of(HandOn), **ports)  # type: ignore[arg-type]
        copy.nodes[name] = PlacedNode(
            name, HandOn.__name__, block.place, {**spec.inputs}, {"value": link}, spec=spec
        )
        for key, controls in ((WHEN, whens), (CUTS, cuts)):
            for controlling in dict.fromkeys(controls):
                control(copy, key, name, controlling)
    return Link(name, "out")


def _require_inputs(
    graph: Graph, bypassed: Sequence[str], gaps: dict[Link, str], results: Sequence[str]
) -> None:
    wanted = [(f"the output '{name}'", graph.outputs[name]) for name in results]
    running = graph.needed(graph.outputs.values())
    nodes = [node for node in graph.nodes.values() if node.name in running]
    read = {step for node in nodes for link in node.links.values() for step in _path(graph, link)}
    parts = [part for name, part in graph.subgraphs.items() if name not in bypassed]
    for block in (*parts, *nodes):
        ports = [(block.inputs[name], link) for name, link in block.links.items()]
        lists = {port.list_name for port, link in ports if graph.trace(link)} - {""}
        wanted += [
            (f"input '{port.list_name or port.name}' of node '{block.name}'", link)
            for port, link in ports
            if not (port.optional or port.list_name in lists)
            and (block.name in running or Link(f"{block.name}/", port.name) in read)
        ]
    for reader, link in wanted:
        if why := gaps.get([*_path(graph, link)][-1]):
            raise InputError(f"{why}, and {reader} needs it.")


def _require_columns(whole: Graph, graph: Graph) -> None:
    """Refuse the loss of a column, even one that the user's own input might happen to hold."""
    before, after = (
        {
            column: node.name
            for node in map(g.nodes.__getitem__, sorted(g.needed(g.outputs.values())))
            for port in node.spec.outputs.values()
            for column in port.columns_for(node.params)
        }
        for g in (whole, graph)
    )
    for name in sorted(graph.needed(graph.outputs.values())):
        node = graph.nodes[name]
        for port in map(node.inputs.__getitem__, graph.sources(node)):
            lost = before.keys() - after.keys() - {*getattr(port.kind, "_STANDARD", ())}
            for column in sorted(lost.intersection(port.columns_for(node.params))):
                raise InputError(
                    f"node '{name}' needs the column '{column}', which '{before[column]}' writes."
                )


def _managers(graph: Graph) -> list[str]:
    """The running nodes that declare that they start and end tracks."""
    return [
        name
        for name in sorted(graph.needed(graph.outputs.values()))
        for port in graph.nodes[name].spec.outputs.values()
        if any(gives.qualities.get("step") == "managed" for gives in port.gives)
    ]


def _check(whole: Graph, graph: Graph) -> None:
    problems = [*missing_columns(graph)]
    check_graph(graph, problems)  # type: ignore[arg-type]
    running = graph.needed(graph.outputs.values())
    known = {doubt.message for doubt in find_doubts(whole)}
    for problem in problems:
        if not isinstance(problem, BadInput) or any(lies_in(n, problem.block) for n in running):
            raise InputError(problem.message)
    doubts = [doubt for doubt in find_doubts(graph) if doubt.message not in known]
    if doubts and doubts[0].is_strict:
        raise InputError(doubts[0].message)
    graph.doubts, graph.mend = [*one_for_each_cause(doubts)], ""
