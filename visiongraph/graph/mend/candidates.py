"""The changes that may give an input what it needs, the likeliest first."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count

import networkx as nx

from ...messages import Tracks
from ...node.ports import Port
from ...node.qualities import Needs
from ...node.registry import installed_specs
from ...node.types import fits
from ..faults import BadInput
from ..model import Block, Graph, Link
from ..upstream import FRAME, Wire, given_at, upstream
from .draft import Edit


def candidates(graph: Graph, fault: BadInput) -> Iterator[Edit]:
    """Only the top graph is changed, since a subgraph may be built in."""
    block, editor = graph.block(fault.block), _Editor(graph)
    wires = [
        wire
        for wire in upstream(graph, block, fault.port, lambda link: link == fault.giver)
        if "/" not in wire.block.name
    ]
    if fault.column:
        # A step after the tracker can go, whereas a second filter would undo the first.
        if "/" not in block.name and graph.nodes[block.name].spec.holds_back:
            yield from editor.without(block, fault.port)
        yield from editor.for_column(wires, fault.column)
    elif fault.need and fault.giver:
        yield from editor.for_quality(wires, fault.need, fault.giver)
    elif outer := editor.outer_input(block, fault.port):
        yield from editor.for_source(*outer, fault)
    if fault.need:
        yield from _flipped(fault.block, fault.need.condition)
    if "/" not in block.name and block.inputs[fault.port].optional:
        yield {block.name: {"inputs": {fault.port: None}}}
    elif "/" not in block.name and (fault.column or fault.giver):
        yield from editor.without(block, fault.port)


def _setting(node: str, name: str, value: object) -> Edit:
    outer, _, inner = node.partition("/")
    return {outer: {"params": {f"{inner}.{name}".lstrip("."): value}}}


def _flipped(node: str, condition: dict[str, object]) -> Iterator[Edit]:
    return (_setting(node, name, not own) for name, own in condition.items() if type(own) is bool)


def _meets(output: Port, need: Needs) -> bool:
    return any(need.qualities.items() <= own.qualities.items() for own in output.gives)


def _writes(column: str, wire: Wire, kind: str, port: Port, output: Port) -> bool:
    """A writer that needs the manager's tracks goes where the loop closes, and no other does."""
    follows_the_manager = any(need.qualities.get(FRAME) == "this" for need in port.needs)
    is_first = column in output.columns and column not in port.columns
    return is_first and follows_the_manager == bool(wire.link.delay)


class _Editor:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        blocks = {**graph.nodes, **graph.subgraphs}
        self._wires = [
            Wire(block, port, link)
            for name, block in blocks.items()
            for port, link in block.links.items()
            if "/" not in name and not port.startswith("(")
        ]

    def outer_input(self, block: Block, port: str) -> tuple[Block, str] | None:
        """The input of the top graph's node that feeds this one directly."""
        while "/" in block.name:
            link = block.links.get(port)
            if link is None or not link.node.endswith("/"):
                return None
            block, port = self._graph.subgraphs[link.node[:-1]], link.port
        return block, port

    def for_source(self, block: Block, name: str, fault: BadInput) -> Iterator[Edit]:
        """The input is not connected, or to what does not exist or does not fit."""
        port, needs = block.inputs[name], self._graph.block(fault.block).inputs[fault.port].needs
        near = [link for traced in fault.near for link in self._as_written(traced)]
        if any(need.qualities.get(FRAME) == "previous" for need in needs):
            near += [replace(link, delay=1) for link in block.links.values()]
        yield from (_rewired(block, name, link) for link in near if self._fits(link, port))
        # What one reader was given will do for the next.
        converted = (
            Link(wire.block.name, output)
            for wire in self._wires
            if wire.link in near and len(wire.block.links) == 1 and wire.block is not block
            for output in self._graph.output_names(wire.block.name)
        )
        yield from (_rewired(block, name, link) for link in converted if self._fits(link, port))
        for link in near:
            yield from self._inserted([Wire(block, name, link)], lambda *_: True, alone=True)
        yield from (
            _rewired(block, name, own) for own in self._loose_ends(block) if self._fits(own, port)
        )
        used = (wire.link for wire in self._by_likeness(block, name) if self._fits(wire.link, port))
        yield from (_rewired(block, name, link) for link in list(dict.fromkeys(used))[:3])
        makers = [
            (
                not all(_meets(output, need) for need in needs),
                len(spec.main_inputs),
                kind,
                output.name,
            )
            for kind, spec in installed_specs().items()
            for output in spec.outputs.values()
            if spec.inputs
            and fits(output.type, port.type)
            and not any(p.required for p in spec.params.values())
        ]
        for *_, kind, output in sorted(makers):
            new = self._free_name(kind)
            yield {new: {"type": kind}, **_rewired(block, name, Link(new, output))}

    def for_column(self, wires: list[Wire], column: str) -> Iterator[Edit]:
        loop = next((n + 1 for n, wire in enumerate(wires) if wire.link.delay), len(wires))
        # Further back, only the detections of a manager reach a track in time.
        managers = (wire for wire in wires[loop:] if self._starts_tracks(wire))
        for wire in (*wires[:loop], *managers):
            yield from self._inserted([wire], partial(_writes, column, wire))

    def for_quality(self, wires: list[Wire], need: Needs, giver: Link) -> Iterator[Edit]:
        node = self._graph.nodes.get(giver.node)
        for own in node.spec.outputs[giver.port].gives if node else ():
            # A switch or a number, and no choice of what the node is for.
            if need.qualities.items() <= own.qualities.items() and len(own.condition) == 1:
                [(name, value)] = own.condition.items()
                yield from [_setting(giver.node, name, value)] * isinstance(value, int | float)
        if wires and need.qualities.get(FRAME) == "previous":
            yield _rewired(wires[0].block, wires[0].port, replace(wires[0].link, delay=1))
        if wires and need.insert:
            yield from self._with_remedy(wires, need.insert, giver)
        if wires and node and "/" not in node.name:
            block, port, _ = wires[-1]
            before = (link for link in node.links.values() if self._fits(link, block.inputs[port]))
            yield from (_rewired(block, port, link) for link in before)

    def _with_remedy(self, wires: list[Wire], remedy: str, giver: Link) -> Iterator[Edit]:
        def is_remedy(kind: str, *_: Port) -> bool:
            return kind == remedy

        if wires[0].block.inputs[wires[0].port].kind is not Tracks:
            # All who read these detections must go on reading the same.
            for wire in reversed(wires):
                yield from self._inserted(
                    [w for w in self._wires if w.link == wire.link], is_remedy
                )
            return
        # A step of a tracker's loop goes right before the one that needs it, or after the giver.
        first = wires[:1] * (wires[0].block.name != giver.node)
        for wire in (*first, *(w for w in wires[1:] if self._graph.trace(w.link) == giver)):
            yield from self._inserted([wire], is_remedy, after_delay=True)

    def without(self, block: Block, port: str) -> Iterator[Edit]:
        """Its readers read what it was given."""
        readers = [wire for wire in self._wires if wire.link.node == block.name]
        if readers and port in block.links:
            given = block.links[port]
            links = [replace(given, delay=given.delay + wire.link.delay) for wire in readers]
            yield {block.name: None, **_all_rewired(readers, links)}

    def _inserted(
        self,
        readers: list[Wire],
        helps: Callable[[str, Port, Port], bool],
        *,
        alone: bool = False,
        after_delay: bool = False,
    ) -> Iterator[Edit]:
        """A new node between readers and their source, whose type and two ports pass `helps`.

        Its other inputs are wired later. With `alone`, it must need no others. A `previous()` stays
        with the readers, unless `after_delay` is set.
        """
        block, name, link = readers[0]
        source = link if after_delay else replace(link, delay=0)
        choices = [
            (len(spec.main_inputs), kind, port.name, output.name)
            for kind, spec in installed_specs().items()
            if not (alone and spec.main_inputs[1:])
            for port in spec.main_inputs
            for output in spec.outputs.values()
            if self._fits(source, port)
            and fits(output.type, block.inputs[name].type)
            and helps(kind, port, output)
        ]
        for _, kind, port, output in sorted(choices):
            new = self._free_name(kind)
            links = [Link(new, output, link.delay - source.delay)] * len(readers)
            yield {
                new: {"type": kind, "inputs": {port: str(source)}},
                **_all_rewired(readers, links),
            }

    def _loose_ends(self, reader: Block) -> Iterator[Link]:
        """The outputs of the nodes that nothing reads, as after a wire was cut."""
        links = (*(wire.link for wire in self._wires), *self._graph.outputs.values())
        read = {reader.name, *(link.node for link in links)}
        for name in (name for name in self._graph.top_blocks if name not in read):
            yield from (Link(name, port) for port in self._graph.output_names(name))

    def _starts_tracks(self, wire: Wire) -> bool:
        is_manager = "out" in self._graph.output_names(wire.block.name) and given_at(
            self._graph, Link(wire.block.name, "out"), FRAME
        )
        return bool(is_manager) and wire.block.inputs[wire.port].kind is not Tracks

    def _by_likeness(self, block: Block, port: str) -> list[Wire]:
        """The other nodes' wires: first those of the nearest nodes that have an input so named."""
        edges = nx.Graph(
            (wire.block.name, wire.link.node) for wire in self._wires if wire.link.node
        )
        edges.add_node(block.name)
        steps = nx.single_source_shortest_path_length(edges, block.name)
        others = [wire for wire in self._wires if block.name != wire.link.node or wire.link.delay]
        return sorted(others, key=lambda w: (w.port != port, steps.get(w.block.name, len(edges))))

    def _as_written(self, link: Link) -> list[Link]:
        """What stands for a link in the top graph."""
        if "/" not in link.node:
            return [link]
        outer = link.node.partition("/")[0]
        links = (Link(outer, port) for port in self._graph.output_names(outer))
        return [own for own in links if self._graph.trace(own) == link]

    def _fits(self, link: Link, port: Port) -> bool:
        traced = self._graph.trace(link)
        return bool(traced and fits(self._graph.port_at(traced).type, port.type))

    def _free_name(self, kind: str) -> str:
        taken = {*self._graph.nodes, *self._graph.subgraphs, *self._graph.inputs}
        word = kind.rpartition(".")[2]
        return next(n for n in (f"{word}{k if k > 1 else ''}" for k in count(1)) if n not in taken)


def _rewired(block: Block, port: str, link: Link) -> Edit:
    return {block.name: {"inputs": {port: str(link)}}}


def _all_rewired(wires: list[Wire], links: list[Link]) -> Edit:
    inputs: dict[str, dict[str, str]] = {}
    for wire, link in zip(wires, links, strict=True):
        inputs.setdefault(wire.block.name, {})[wire.port] = str(link)
    return {name: {"inputs": own} for name, own in inputs.items()}
