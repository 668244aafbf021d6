"""Changes to a graph's wiring, each as a few small edits of its text."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..graph import Graph, Link
from ..graph.controls import ports_of
from ..graph.entries import source_name
from ..graph.file import GraphFile, read_graph_file
from ..graph.kinds import Kind, feeds
from ..graph.upstream import upstream
from ..messages import Image
from ..node.ports import main_ports
from .changes import unused_name
from .document import Document
from .edits import MISSING, Keys, value_at, with_value
from .fitting import sources_in, wire_for
from .kinds import kinds_for, reference, way_through, wiring_in_place_of


def wires_in(graph: Graph) -> Iterator[tuple[str, str, Link]]:
    """Each of the top graph, with its reader's name and port. Node "" reads the outputs."""
    for name, block in graph.top_blocks.items():
        yield from (
            (name, port, block.links[port]) for port in ports_of(block) if port in block.links
        )
    yield from (("", name, link) for name, link in graph.outputs.items())


class Rewiring:
    """The graph may have mistakes before and after, as it has while it is being wired."""

    def __init__(self, document: Document, text: str) -> None:
        self._document, self.text = document, text
        self._drafted = text, document.draft(text)

    @property
    def graph(self) -> Graph:
        if self._drafted[0] != self.text:
            self._drafted = self.text, self._document.draft(self.text)
        return self._drafted[1]

    @property
    def _file(self) -> GraphFile:
        return read_graph_file(self._document.path, [], (), self._document.access(self.text))

    def connect(self, source: str, node: str, port: str) -> None:
        self._require_port(node, port)
        wanted = re.sub(r"^previous\((.*)\)$", r"\1", source)
        links = (
            replace(own, delay=int(wanted != source))
            for own in sources_in(self.graph)
            if str(own) == wanted
        )
        link = next((wire_for(self.graph, own, node, port) for own in links), None)
        if link is None:
            raise InputError(f"'{source}' does not fit into '{f'{node}.{port}'.lstrip('.')}'.")
        self._wire(node, port, link)

    def disconnect(self, node: str, port: str) -> None:
        self._require_port(node, port)
        self._take_out(keys := _keys(node, port))
        if port in (self.graph.block(node).links if node else self._file.outputs):
            self._write(keys, None)

    def add(self, type_name: str, node: str | None = None, port: str = "") -> str:
        """A new node, perhaps into the wire that ends at this port. Gives its name."""
        kind, graph = self._kind(type_name), self.graph
        name = unused_name(
            re.split(r"[./]", type_name)[-1].lower(), {*graph.top_blocks, *graph.inputs}
        )
        if node is None:
            self._write(["nodes", name], {"type": type_name})
            self._guess_inputs(name)
            return name
        old = next((link for *end, link in wires_in(graph) if end == [node, port]), None)
        way = old and way_through(graph, kind, old, node, port)
        if not old or not way:
            raise InputError(f"{type_name} does not fit into this wire.")
        # A `previous()` stays with the reader.
        inputs = {way[0]: reference(graph, replace(old, delay=0))}
        self._write(["nodes", name], {"type": type_name, "inputs": inputs})
        new = Link(name, way[1], old.delay)
        self._wire(node, port, new)
        self._guess_inputs(name)
        self._join_stage(name, old.node, node)
        if self.graph.cannot_work and not graph.cannot_work:
            # All that share matches must go on reading the same detections.
            for other, own, _ in (wire for wire in wires_in(graph) if wire[2] == old):
                self._wire(other, own, new)
        return name

    def replace(self, name: str, type_name: str) -> None:
        self._require_node(name)
        wiring = wiring_in_place_of(self.graph, name, self._kind(type_name))
        if wiring is None:
            raise InputError(f"{type_name} does not fit in the place of '{name}'.")
        old, written = self.graph.block(name).links, value_at(self.text, ["nodes", name, "inputs"])
        for port in (
            wiring.keys() & old.keys() & (written.keys() if isinstance(written, dict) else set())
        ):
            # A reference that stays keeps its spelling.
            wiring[port] = written[port] if wiring[port] == str(old[port]) else wiring[port]
        self._write(["nodes", name, "type"], type_name)
        self._write(["nodes", name, "params"], MISSING)
        self._write(["nodes", name, "inputs"], wiring)
        block = self.graph.top_blocks.get(name)
        for port in [port for port in ports_of(block) if port in block.links] if block else ():
            self._make_it_suit(name, port)

    def remove_all(self, names: list[str]) -> None:
        for name in names:
            self._require_node(name)
        # Readers first, so that nothing is rewired which then goes. A variant drops some by itself.
        for name in dict.fromkeys(
            [*(own.node for own in reversed(sources_in(self.graph))), *names]
        ):
            if name in names and name in self.graph.top_blocks:
                self._remove(name)

    def _remove(self, name: str) -> None:
        """Its readers get what it read, where that fits."""
        graph = self.graph
        given = [link for node, _, link in wires_in(graph) if node == name and link.node != name]
        for node, port, old in [w for w in wires_in(graph) if w[2].node == name and w[0] != name]:
            kind = graph.trace(old)
            like = (
                own
                for own in given
                if kind and (t := graph.trace(own)) and feeds(graph.port_at(t), graph.port_at(kind))
            )
            links = (
                wire_for(self.graph, replace(own, delay=own.delay + old.delay), node, port)
                for own in like
            )
            if link := next(filter(None, links), None):
                self._wire(node, port, link)
            else:
                self.disconnect(node, port)
        file = self._file
        for other in (n for n, entry in file.nodes.items() if source_name(entry.when) == name):
            self._clear(["nodes", other, "when"])
        if source_name(file.cuts) == name:
            self._clear(["cuts"])
        self._leave_stage(name)
        self._take_out(["nodes", name])
        if name in self._file.nodes:
            self._write(["nodes", name], None)

    def _make_it_suit(self, name: str, port: str) -> None:
        """If the new type minds what it gets, such as a grey picture, look further up."""
        graph, block = self.graph, self.graph.block(name)
        before = (wire.link for wire in upstream(graph, block, port) if "/" not in wire.block.name)
        links = (
            wire_for(graph, own, name, port)
            for own in (*before, *(Link("", n) for n in graph.inputs))
        )
        link = next(filter(None, links), None)
        if link is None and block.inputs[port].optional:
            self.disconnect(name, port)
        elif link and link != block.links[port]:
            self._wire(name, port, link)

    def _guess_inputs(self, name: str) -> None:
        """Each required one, or else the first, from the last source that fits."""
        if (block := self.graph.top_blocks.get(name)) is None:
            return
        main = main_ports(block.inputs[port] for port in ports_of(block))
        for port in (own.name for own in main if own.name not in block.links):
            graph = self.graph
            others = (own for own in reversed(sources_in(graph)) if own.node != name)
            links = [link for own in others if (link := wire_for(graph, own, name, port))]
            if links:
                # Any picture fits, but most were made for one purpose.
                whole = [own for own in links if not own.node and block.inputs[port].kind is Image]
                self._wire(name, port, min(whole or links, key=lambda link: link.delay))

    def _join_stage(self, name: str, *neighbours: str) -> None:
        stages = self.graph.stages
        if title := next((t for own in neighbours for t in stages if own in stages[t]), None):
            self._write(["stages", title], [*self._listed(title), name])

    def _leave_stage(self, name: str) -> None:
        for title in (title for title in self.graph.stages if name in self._listed(title)):
            self._write(["stages", title], [n for n in self._listed(title) if n != name] or MISSING)

    def _listed(self, title: str) -> list[str]:
        written = value_at(self.text, ["stages", title])
        return (
            []
            if written is MISSING
            else [*map(str, written)]
            if isinstance(written, list)
            else [written]
        )

    def _wire(self, node: str, port: str, link: Link) -> None:
        keys, written = _keys(node, port), reference(self.graph, link)
        if self.graph.parent:
            # No override is needed for what the parent says anyway.
            self._take_out(keys)
            if (self.graph.block(node).links if node else self.graph.outputs).get(port) == link:
                return
        self._write(keys, written)

    def _take_out(self, keys: Keys) -> None:
        """In a variant, with the mappings that it leaves empty."""
        self._write(keys, MISSING)
        for outer in (keys[:n] for n in range(len(keys) - 1, 0, -1) if self.graph.parent):
            if value_at(self.text, outer) == {}:
                self._write(outer, MISSING)

    def _clear(self, keys: Keys) -> None:
        self._write(keys, None if self.graph.parent else MISSING)

    def _write(self, keys: Keys, value: Any) -> None:
        self.text = with_value(self.text, keys, value)

    def _kind(self, name: str) -> Kind:
        if (kind := kinds_for(self.graph).get(name)) is None:
            raise InputError(f"unknown node type '{name}'.")
        return kind

    def _require_node(self, name: str) -> None:
        if name not in self.graph.top_blocks:
            raise InputError(
                f"'{name}' is no node of this file. A subgraph's nodes are changed in its own."
            )

    def _require_port(self, node: str, port: str) -> None:
        if node:
            self._require_node(node)
            if port not in ports_of(self.graph.block(node)):
                raise InputError(f"node '{node}' has no input '{port}'.")


def _keys(node: str, port: str) -> Keys:
    return ["nodes", node, "inputs", port] if node else ["outputs", port]
