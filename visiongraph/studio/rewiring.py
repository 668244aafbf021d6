"""Changes to a graph's wiring, each as a few small edits of its text."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..graph import Graph, Link
from ..graph.controls import ports_of
from ..graph.entries import source_name
from ..graph.file import GraphFile, read_graph_file
from ..graph.kinds import Kind, feeds
from ..graph.located import bare, parse_option
from ..graph.roles import ROLES
from ..graph.upstream import upstream
from ..graph.writing import reference
from ..messages import Image
from ..node.ports import OLD_LIST_PORTS, main_ports
from .changes import unused_name
from .document import Document
from .edits import MISSING, Keys, value_at, with_value
from .fitting import sources_in, wire_for
from .kinds import is_for_parameter, kinds_for, way_through, wiring_in_place_of
from .parameters import type_keys
from .upgrading import upgraded, with_version


def wires_in(graph: Graph) -> Iterator[tuple[str, str, Link]]:
    """Each with its reader's name and port. Node "" reads the outputs."""
    for name, block in graph.blocks.items():
        yield from (
            (name, port, block.links[port]) for port in ports_of(block) if port in block.links
        )
    yield from (("", name, link) for name, link in graph.outputs.items())


class Rewiring:
    """The graph may have mistakes before and after, as it has while it is being wired."""

    def __init__(self, document: Document, text: str) -> None:
        self._document, self.text = document, upgraded(document, text)
        self._drafted: tuple[str, Graph] | None = None

    @property
    def graph(self) -> Graph:
        if self._drafted is None or self._drafted[0] != self.text:
            self._drafted = self.text, self._document.draft(self.text)
        return self._drafted[1]

    @property
    def _file(self) -> GraphFile:
        return read_graph_file(self._document.path, [], (), self._document.access(self.text))

    def set(self, keys: Keys, typed: str) -> None:
        """A parameter. If it chooses a node's type, what the text sets for the old type goes."""
        value = bare(parse_option(typed, ""))
        for name, block in self.graph.blocks.items() if keys[-1] in ROLES else ():
            if value != block.type_name and type_keys(self.graph, block) == list(keys):
                kind = kinds_for(self.graph).get(str(value))
                self._forget_settings(name, kind.params if kind else block.given)
        is_for_node = len(keys) == 4
        spelled = self._settings().get(f"{keys[1]}.{keys[3]}") if is_for_node else None
        self._write(spelled or keys, value)

    def connect(self, source: str, node: str, port: str) -> None:
        self._require_port(node, port)
        graph, wanted = self.graph, re.sub(r"^previous\((.*)\)$", r"\1", source)
        links = (
            wire_for(graph, replace(link, delay=int(wanted != source)), node, port)
            for link in reversed(sources_in(graph, node))
            if wanted == reference(graph, link) or (wanted == str(link) and "/" not in wanted)
        )
        if (link := next(filter(None, links), None)) is None:
            raise InputError(f"'{source}' does not fit into '{f'{node}.{port}'.lstrip('.')}'.")
        self._wire(node, port, link)

    def disconnect(self, node: str, port: str) -> None:
        self._require_port(node, port)
        if not self._rewrite_list(node, port, None):
            self._take_out(keys := _keys(node, port))
            if port in (self.graph.block(node).links if node else self._file.outputs):
                self._write(keys, None)

    def add(self, type_name: str, node: str | None = None, port: str = "") -> str:
        """A new node, perhaps into the wire that ends at this port. Gives its name."""
        kind, graph = self._kind(type_name), self.graph
        outer = "".join((node or "").rpartition("/")[:2])
        taken = {*graph.blocks, *graph.inputs}
        taken |= {outer + name for name in graph.block(outer[:-1]).inputs} if outer else {*()}
        name = unused_name(outer + re.split(r"[./]", type_name)[-1].lower(), taken)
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
        graph, kind = self.graph, self._kind(type_name)
        if is_for_parameter(graph, name, kind):
            self.set(type_keys(graph, graph.block(name)) or [], type_name)
            return
        if (wiring := wiring_in_place_of(graph, name, kind)) is None:
            raise InputError(f"{type_name} does not fit in the place of '{name}'.")
        old, written = graph.block(name).links, self._entries("nodes", name, "inputs")
        # A reference that stays keeps its spelling.
        inputs = {
            port: written[port]
            if link == old.get(port) and isinstance(written.get(port), str)
            else reference(graph, link)
            for port, link in wiring.items()
            if port in written or link != old.get(port) or not self._is_inherited(name)
        }
        self._write(["nodes", name, "type"], type_name)
        self._forget_settings(name)
        self._write(["nodes", name, "inputs"], inputs or MISSING)
        block = self.graph.blocks.get(name)
        for port in [port for port in ports_of(block) if port in block.links] if block else ():
            self._make_it_suit(name, port)

    def remove_all(self, names: list[str]) -> None:
        for name in names:
            self._require_node(name)
        # Readers first, so that nothing is rewired which then goes. A variant drops some by itself.
        order = [link.node for link in reversed(sources_in(self.graph))]
        for name in dict.fromkeys([*order, *names]):
            if name in names and name in self.graph.blocks:
                self._remove(name)

    def _settings(self) -> dict[str, Keys]:
        """Where the text sets each parameter of a node, by the name that `--set` has for it."""
        return {
            f"{name}{'/' if '.' in key else '.'}{key}": ["nodes", name, "params", key]
            for name in sorted(self._entries("nodes"), key=len)
            for key in self._entries("nodes", name, "params")
        }

    def _forget_settings(self, name: str, known: Collection[str] = ()) -> None:
        """For a node and all inside it. A `$name` stays where the new type knows the parameter."""
        for path in (path for path in self._entries("nodes") if path.startswith(f"{name}/")):
            self._take_out(["nodes", path])
        for setting, keys in self._settings().items():
            stays = keys[3] in known and str(value_at(self.text, keys)).startswith("$")
            if setting.startswith((f"{name}.", f"{name}/")) and not stays:
                self._take_out(keys)

    def _remove(self, name: str) -> None:
        """Its readers get what it read, where that fits."""
        graph = self.graph
        given = [link for node, _, link in wires_in(graph) if node == name and link.node != name]
        # From the back, so that a list's places keep their numbers.
        for node, port, old in reversed([*wires_in(graph)]):
            if not _is_in(old.node, name) or _is_in(node, name):
                continue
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
        self._forget_settings(name)
        self._take_out(["nodes", name])
        if name in self.graph.blocks:
            self._write(["nodes", name], None)

    def _make_it_suit(self, name: str, port: str) -> None:
        """If the new type minds what it gets, such as a grey picture, look further up."""
        graph, block = self.graph, self.graph.block(name)
        offered = sources_in(graph, name)
        wires = upstream(graph, block, port)
        before = (w.link for w in wires if w.block is block or replace(w.link, delay=0) in offered)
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
        if (block := self.graph.blocks.get(name)) is None:
            return
        main = main_ports(block.inputs[port] for port in ports_of(block))
        for port in (own.name for own in main if own.name not in block.links):
            graph = self.graph
            others = (own for own in reversed(sources_in(graph, name)) if own.node != name)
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
        for title in self._entries("stages"):
            if (left := [n for n in self._listed(title) if not _is_in(n, name)]) != self._listed(
                title
            ):
                self._write(["stages", title], left or MISSING)

    def _listed(self, title: str) -> list[str]:
        written = self._entries("stages").get(title) or []
        return [*map(str, written if isinstance(written, list) else [written])]

    def _entries(self, *keys: str) -> dict[str, Any]:
        written = value_at(self.text, keys)
        return written if isinstance(written, dict) else {}

    def _is_inherited(self, node: str) -> bool:
        """Whether another file may say something of it."""
        return "/" in node or self.graph.parent is not None

    def _wire(self, node: str, port: str, link: Link) -> None:
        if self._rewrite_list(node, port, link):
            return
        keys, written = _keys(node, port), reference(self.graph, link)
        if self._is_inherited(node):
            # No override is needed for what the other file says anyway.
            self._take_out(keys)
            if (self.graph.block(node).links if node else self.graph.outputs).get(port) == link:
                return
        self._write(keys, written)

    def _rewrite_list(self, node: str, port: str, link: Link | None) -> bool:
        """Changes one of an input's several sources. False if it has not several."""
        block = self.graph.block(node) if node else None
        name = block.inputs[port].list_name if block else ""
        if not block or f"{name} 2" not in block.inputs:
            return False
        links = [(block.links | {port: link}).get(p) for p in block.inputs if p.split()[0] == name]
        sources = [reference(self.graph, source) for source in links if source]
        self._write(_keys(node, name), sources)
        for old in OLD_LIST_PORTS:
            self._take_out(_keys(node, old))
        return True

    def _take_out(self, keys: Keys) -> None:
        """With the mappings that it leaves empty, unless the graph needs them."""
        is_needed = self._entries().get("extends") is None
        self._write(keys, MISSING)
        for outer in (keys[:n] for n in range(len(keys) - 1, is_needed, -1)):
            if value_at(self.text, outer) == {}:
                self._write(outer, MISSING)

    def _clear(self, keys: Keys) -> None:
        self._write(keys, None if self.graph.parent else MISSING)

    def _write(self, keys: Keys, value: Any) -> None:
        if (text := with_value(self.text, keys, value)) != self.text:
            self.text = with_version(self._document, text)

    def _kind(self, name: str) -> Kind:
        if (kind := kinds_for(self.graph).get(name)) is None:
            raise InputError(f"unknown node type '{name}'.")
        return kind

    def _require_node(self, name: str) -> None:
        if name not in self.graph.blocks:
            raise InputError(f"there is no node '{name}'.")

    def _require_port(self, node: str, port: str) -> None:
        if node:
            self._require_node(node)
            if port not in ports_of(self.graph.block(node)):
                raise InputError(f"node '{node}' has no input '{port}'.")


def _is_in(path: str, block: str) -> bool:
    return f"{path}/".startswith(f"{block}/")


def _keys(node: str, port: str) -> Keys:
    return ["nodes", node, "inputs", port] if node else ["outputs", port]
