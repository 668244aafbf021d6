"""The changes that may give an input what it needs, the likeliest first."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import networkx as nx

from ...messages import Tracks
from ...node.ports import Port
from ...node.qualities import Needs
from ...node.registry import installed_specs
from ...node.types import fits
from ..blame import is_users
from ..faults import BadInput
from ..model import OF, Block, Graph, Link, PlacedNode
from ..upstream import FRAME, Wire, given_at, upstream
from .draft import Edit


def candidates(graph: Graph, fault: BadInput) -> Iterator[Edit]:
    block, editor = graph.block(fault.block), _Editor(graph)
    wires = list(upstream(graph, block, fault.port, lambda link: link == fault.giver))
    if fault.column:
        yield from editor.counterparts(graph.nodes[block.name], fault.port)
        # A step after the tracker can go, whereas a second filter would undo the first.
        if graph.nodes[block.name].spec.holds_back:
            yield from editor.without(block, fault.port)
        yield from editor.for_column(wires, fault.column)
    elif fault.need and fault.giver:
        yield from editor.for_quality(wires, fault.need, fault.giver)
    else:
        yield from editor.for_source(*editor.outer_input(block, fault.port), fault)
    if fault.need:
        yield from _flipped(fault.block, fault.need.condition)
    if block.inputs[fault.port].optional and not _is_users_wire(block, fault.port):
        yield editor.rewired(block, fault.port, None)
    elif fault.column or fault.giver:
        yield from editor.without(block, fault.port)


def _is_users_wire(block: Block, port: str) -> bool:
    return port in block.links and is_users(block.links[port].place)


def _setting(node: str, name: str, value: object) -> Edit:
    return {node: {"params": {name: value}}}


def _flipped(node: str, condition: dict[str, object]) -> Iterator[Edit]:
    return (_setting(node, name, not on) for name, on in condition.items() if type(on) is bool)


def _meets(output: Port, need: Needs) -> bool:
    return any(need.qualities.items() <= said.qualities.items() for said in output.gives)


def _writes(column: str, wire: Wire, kind: str, port: Port, output: Port) -> bool:
    """A writer that needs the manager's tracks goes where the loop closes, and no other does."""
    follows_the_manager = any(need.qualities.get(FRAME) == "this" for need in port.needs)
    is_first = column in output.columns and column not in port.columns
    return is_first and follows_the_manager == bool(wire.link.delay)


class _Editor:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._blocks = graph.blocks
        self._wires = [
            Wire(block, port, link)
            for block in self._blocks.values()
            for port, link in block.links.items()
            if not port.startswith("(")
        ]

    def outer_input(self, block: Block, port: str) -> tuple[Block, str]:
        """The input of the outermost subgraph that feeds this one directly, or else this one."""
        while (link := block.links.get(port)) and link.node.endswith("/"):
            block, port = self._graph.subgraphs[link.node[:-1]], link.port
        return block, port

    def rewired(self, block: Block, port: str, link: Link | None) -> Edit:
        return self._all_rewired([(block, port, link)])

    def counterparts(self, node: PlacedNode, port: str) -> Iterator[Edit]:
        """Swap the node for one that reads the user's columns, such as a filter's other half."""
        chosen = [other for other in self._graph.nodes.values() if is_users(other.chosen_at)]
        written = {
            c for other in chosen for out in other.spec.outputs.values() for c in out.columns
        }
        for kind, spec in installed_specs().items():
            needed = {*spec.inputs[port].columns} if port in spec.inputs else set()
            is_alike = kind.startswith(f"{node.role}.") and spec.holds_back == node.spec.holds_back
            is_wired = {p.name for p in spec.main_inputs} == {p.name for p in node.spec.main_inputs}
            if is_alike and is_wired and needed and needed <= written:
                yield {node.name: {"type": kind}}

    def for_source(self, block: Block, name: str, fault: BadInput) -> Iterator[Edit]:
        """Edits for an input whose source is missing, unknown or of the wrong type."""
        port, needs = block.inputs[name], self._graph.block(fault.block).inputs[fault.port].needs
        near = list(fault.near)
        if any(need.qualities.get(FRAME) == "previous" for need in needs):
            near += [replace(link, delay=1) for link in block.links.values()]
        yield from (self.rewired(block, name, link) for link in near if self._fits(link, port))
        # What one reader was given will do for the next.
        traced = set(filter(None, map(self._graph.trace, near)))
        converted = (
            Link(wire.block.name, output)
            for wire in self._wires
            if len(wire.block.links) == 1
            and wire.block is not block
            and self._graph.trace(wire.link) in traced
            for output in self._graph.output_names(wire.block.name)
        )
        yield from (self.rewired(block, name, link) for link in converted if self._fits(link, port))
        for link in near:
            yield from self._inserted([Wire(block, name, link)], lambda *_: True, alone=True)
        if _is_users_wire(block, name):
            return  # All that follows would put another source in the place of the user's.
        yield from (
            self.rewired(block, name, link)
            for link in self._loose_ends(block)
            if self._fits(link, port)
        )
        alike = (wire.link for wire in self._by_likeness(block, name))
        used = (self._outside(link) for link in alike if self._fits(link, port))
        yield from (self.rewired(block, name, link) for link in list(dict.fromkeys(used))[:3])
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
            new = self._free_name(kind, block)
            yield {new: {"type": kind}, **self.rewired(block, name, Link(new, output))}

    def for_column(self, wires: list[Wire], column: str) -> Iterator[Edit]:
        loop = next((n + 1 for n, wire in enumerate(wires) if wire.link.delay), len(wires))
        # Further back, only the detections of a manager reach a track in time.
        managers = (wire for wire in wires[loop:] if self._starts_tracks(wire))
        for wire in (*wires[:loop], *managers):
            yield from self._inserted([wire], partial(_writes, column, wire))

    def for_quality(self, wires: list[Wire], need: Needs, giver: Link) -> Iterator[Edit]:
        node = self._graph.nodes.get(giver.node)
        for said in node.spec.outputs[giver.port].gives if node else ():
            # A switch or a number, and no choice of what the node is for.
            if need.qualities.items() <= said.qualities.items() and len(said.condition) == 1:
                [(name, value)] = said.condition.items()
                yield from [_setting(giver.node, name, value)] * isinstance(value, int | float)
        if wires and need.qualities.get(FRAME) == "previous":
            yield self.rewired(wires[0].block, wires[0].port, replace(wires[0].link, delay=1))
        if wires and need.insert:
            yield from self._with_remedy(wires, need.insert, giver)
        if wires and node:
            block, port, _ = wires[-1]
            before = (link for link in node.links.values() if self._fits(link, block.inputs[port]))
            yield from (self.rewired(block, port, link) for link in before)

    def _with_remedy(self, wires: list[Wire], remedy: str, giver: Link) -> Iterator[Edit]:
        def is_remedy(kind: str, *_: Port) -> bool:
            return kind == remedy

        if wires[0].block.inputs[wires[0].port].kind is not Tracks:
            # All who read these detections must go on reading the same.
            others = [other for other in self._wires if other.block.type_name != remedy]
            for wire in reversed(wires):
                if readers := [other for other in others if other.link == wire.link]:
                    yield from self._inserted(readers, is_remedy)
            return
        # A step of a tracker's loop goes right before the one that needs it, or after the giver.
        first = wires[:1] * (wires[0].block.name != giver.node)
        for wire in (*first, *(w for w in wires[1:] if self._graph.trace(w.link) == giver)):
            yield from self._inserted([wire], is_remedy, after_delay=True)

    def without(self, block: Block, port: str) -> Iterator[Edit]:
        """Drop the block, and wire its readers to its own source."""
        readers = [wire for wire in self._wires if wire.link.node == block.name]
        if given := block.links.get(port):
            wires = [
                w._replace(link=replace(given, delay=given.delay + w.link.delay)) for w in readers
            ]
            yield {block.name: None, **self._all_rewired(wires)}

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
            for port in (spec.lone_inputs if alone else spec.main_inputs)
            for output in spec.outputs.values()
            if self._fits(source, port)
            and fits(output.type, block.inputs[name].type)
            and helps(kind, port, output)
        ]
        for _, kind, port, output in sorted(choices):
            new = self._free_name(kind, block)
            inserted = Link(new, output, link.delay - source.delay)
            yield {
                new: {"type": kind, "inputs": {port: str(self._outside(source))}},
                **self._all_rewired([wire._replace(link=inserted) for wire in readers]),
            }

    def _loose_ends(self, reader: Block) -> Iterator[Link]:
        """The outputs of the nodes that nothing reads, as after a wire was cut."""
        outputs = (
            link for part in self._graph.subgraphs.values() for link in part.outputs.values()
        )
        links = (*(wire.link for wire in self._wires), *outputs, *self._graph.outputs.values())
        read = {reader.name, *(link.node for link in links if link)}
        for name in (name for name in self._blocks if name not in read):
            yield from (Link(name, port) for port in self._graph.output_names(name))

    def _starts_tracks(self, wire: Wire) -> bool:
        is_manager = "out" in self._graph.output_names(wire.block.name) and given_at(
            self._graph, Link(wire.block.name, "out"), FRAME
        )
        return bool(is_manager) and wire.block.inputs[wire.port].kind is not Tracks

    def _by_likeness(self, block: Block, port: str) -> list[Wire]:
        """The other nodes' wires: first those of the nearest nodes that have an input so named."""
        edges = nx.Graph(
            (wire.block.name, wire.link.node.rstrip("/")) for wire in self._wires if wire.link.node
        )
        edges.add_edges_from((name, name.rpartition("/")[0] or name) for name in self._blocks)
        steps = nx.single_source_shortest_path_length(edges, block.name)
        others = [wire for wire in self._wires if block.name != wire.link.node or wire.link.delay]
        return sorted(others, key=lambda w: (w.port != port, steps.get(w.block.name, len(edges))))

    def _outside(self, link: Link | None) -> Link | None:
        """The link as the top graph can write it, which has no name for a subgraph's input."""
        while link and link.node.endswith("/"):
            outer = self._graph.across_border(link)
            link = outer and replace(outer, delay=outer.delay + link.delay)
        return link

    def _fits(self, link: Link, port: Port) -> bool:
        traced = self._graph.trace(link)
        return bool(traced and fits(self._graph.port_at(traced).type, port.type))

    def _free_name(self, kind: str, beside: Block) -> str:
        outer, slash, _ = beside.name.rpartition("/")
        inputs = self._graph.subgraphs[outer].inputs if outer else self._graph.inputs
        word = kind.rpartition(".")[2]
        names = (f"{word}{k if k > 1 else ''}" for k in count(1))
        paths = (outer + slash + name for name in names if name not in inputs)
        return next(path for path in paths if path not in self._blocks)

    def _all_rewired(self, wires: Iterable[tuple[Block, str, Link | None]]) -> Edit:
        edit: dict[str, dict[str, Any]] = {}
        for block, port, link in wires:
            listed = block.inputs[port].list_name
            places = [name for name, other in block.inputs.items() if listed and other.list_name]
            links = (link if name == port else block.links.get(name) for name in places or [port])
            texts = [str(outer) for outer in map(self._outside, links) if outer]
            written = texts if listed else next(iter(texts), None)
            section = "each" if block.has_each and port == OF else "inputs"
            edit.setdefault(block.name, {}).setdefault(section, {})[listed or port] = written
        return edit
