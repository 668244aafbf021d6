"""Changes to a graph's wiring, each as a few small edits of its text."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..graph import Graph, Link
from ..graph.controls import ports_of
from ..graph.entries import OLD_LIST_PORTS, source_name
from ..graph.kinds import Kind, feeds
from ..graph.located import bare, parse_option
from ..graph.model import OF
from ..graph.roles import ROLES
from ..graph.stages import lies_in
from ..graph.upstream import upstream
from ..graph.writing import reference
from ..messages import Image
from ..node.ports import main_ports
from .changes import unused_name
from .document import Document
from .edits import MISSING, Keys, value_at, with_value
from .fitting import sources_in, wire_for
from .kinds import is_for_parameter, kinds_for, way_through, wiring_in_place_of
from .parameters import type_keys
from .upgrading import upgraded, with_version


def wires_in(graph: Graph) -> Iterator[tuple[str, str, Link]]:
    """Yield each wire with its reader's name and port. Node "" reads the outputs."""
    for name, block in graph.blocks.items():
        yield from ((name, p, block.links[p]) for p in ports_of(block) if p in block.links)
    yield from (("", name, link) for name, link in graph.outputs.items())


class Rewiring:
    """Edits the wiring in a graph's text. The graph may have errors before and after an edit."""

    def __init__(self, document: Document, text: str) -> None:
        self._document, self.text = document, upgraded(document, text)
        self._drafted: tuple[str, Graph] | None = None

    @property
    def graph(self) -> Graph:
        if self._drafted is None or self._drafted[0] != self.text:
            self._drafted = self.text, self._document.draft(self.text)
        return self._drafted[1]

    def set(self, keys: Keys, typed: str) -> None:
        """Set a parameter. If it selects a node's type, drop the settings for the old type."""
        value = bare(parse_option(typed, ""))
        for name, block in self.graph.blocks.items() if keys[-1] in ROLES else ():
            if value != block.type_name and type_keys(self.graph, block) == list(keys):
                kind = kinds_for(self.graph).get(str(value))
                self._forget_settings(name, kind.params if kind else block.given)
        is_for_node = len(keys) == 4 and keys[2] == "params"
        spelled = self._settings().get(f"{keys[1]}.{keys[3]}") if is_for_node else None
        self._write(spelled or keys, value)

    def connect(self, source: str, node: str, port: str) -> None:
        self._require_port(node, port)
        graph, wanted = self.graph, re.sub(r"^previous\((.*)\)$", r"\1", source)
        sources = (
            replace(link, delay=int(wanted != source))
            for link in reversed(sources_in(graph, node))
            if wanted == reference(graph, link) or (wanted == str(link) and "/" not in wanted)
        )
        if (link := self._first_valid(sources, node, port)) is None:
            raise InputError(f"'{source}' does not fit into '{f'{node}.{port}'.lstrip('.')}'.")
        self._wire(node, port, link)

    def disconnect(self, node: str, port: str) -> None:
        self._require_port(node, port)
        if self._is_of(node, port):
            raise InputError(f"'{node}' needs objects to crop. Wire others, or delete its `each`.")
        if not self._rewrite_list(node, port, None):
            self._take_out(keys := _keys(node, port))
            outputs = () if node else self._document.entries(self.text).outputs
            if port in (self.graph.block(node).links if node else outputs):
                self._write(keys, None)

    def add(self, type_name: str, node: str | None = None, port: str = "") -> str:
        """Add a node, inserted into the wire to this port if one is given. Return its name."""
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
            for other, other_port, _ in (wire for wire in wires_in(graph) if wire[2] == old):
                self._wire(other, other_port, new)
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
            if not self._is_of(name, port):
                self._find_suitable_source(name, port)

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
        """Remove the settings of a node and all inside it, except a `$name` for a `known` one."""
        for path in (path for path in self._entries("nodes") if path.startswith(f"{name}/")):
            self._take_out(["nodes", path])
        for setting, keys in self._settings().items():
            stays = keys[3] in known and str(value_at(self.text, keys)).startswith("$")
            if setting.startswith((f"{name}.", f"{name}/")) and not stays:
                self._take_out(keys)

    def _remove(self, name: str) -> None:
        """Remove a node, and connect its readers to its sources where the types fit."""
        graph = self.graph
        given = [link for node, _, link in wires_in(graph) if node == name and link.node != name]
        ports = [(link, graph.port_at(traced)) for link in given if (traced := graph.trace(link))]
        # From the back, so that a list's places keep their numbers.
        for node, port, old in reversed([*wires_in(graph)]):
            if not lies_in(old.node, name) or lies_in(node, name):
                continue
            wanted = (traced := graph.trace(old)) and graph.port_at(traced)
            fitting = (s for s, offered in ports if wanted and feeds(offered, wanted))
            delayed = (replace(source, delay=source.delay + old.delay) for source in fitting)
            if link := self._first_valid(delayed, node, port):
                self._wire(node, port, link)
            elif not self._is_of(node, port):
                self.disconnect(node, port)
        file = self._document.entries(self.text)
        for other in (n for n, entry in file.nodes.items() if source_name(entry.when) == name):
            self._clear(["nodes", other, "when"])
        if source_name(file.cuts) == name:
            self._clear(["cuts"])
        self._leave_stage(name)
        self._forget_settings(name)
        self._take_out(["nodes", name])
        if name in self.graph.blocks:
            self._write(["nodes", name], None)

    def _find_suitable_source(self, name: str, port: str) -> None:
        """Rewire an input further upstream if the node refuses what it gets, such as grey."""
        graph, block = self.graph, self.graph.block(name)
        offered = sources_in(graph, name)
        wires = upstream(graph, block, port)
        before = (w.link for w in wires if w.block is block or replace(w.link, delay=0) in offered)
        link = self._first_valid([*before, *(Link("", n) for n in graph.inputs)], name, port)
        if link is None and block.inputs[port].optional:
            self.disconnect(name, port)
        elif link and link != block.links[port]:
            self._wire(name, port, link)

    def _first_valid(self, sources: Iterable[Link], node: str, port: str) -> Link | None:
        return next(filter(None, (wire_for(self.graph, s, node, port) for s in sources)), None)

    def _guess_inputs(self, name: str) -> None:
        """Wire each required input, or else the first input, to the last source that fits."""
        if (block := self.graph.blocks.get(name)) is None:
            return
        main = main_ports(block.inputs[port] for port in ports_of(block))
        for port in (p.name for p in main if p.name not in block.links):
            graph = self.graph
            others = (s for s in reversed(sources_in(graph, name)) if s.node != name)
            links = [link for s in others if (link := wire_for(graph, s, name, port))]
            if links:
                # Any picture fits, but most were made for one purpose.
                whole = [s for s in links if not s.node and block.inputs[port].kind is Image]
                self._wire(name, port, min(whole or links, key=lambda link: link.delay))

    def _join_stage(self, name: str, *neighbours: str) -> None:
        stages = self.graph.stages
        if title := next((t for n in neighbours for t in stages if n in stages[t]), None):
            self._write(["stages", title], [*self._listed(title), name])

    def _leave_stage(self, name: str) -> None:
        for title in self._entries("stages"):
            listed = self._listed(title)
            if (left := [n for n in listed if not lies_in(n, name)]) != listed:
                self._write(["stages", title], left or MISSING)

    def _listed(self, title: str) -> list[str]:
        written = self._entries("stages").get(title) or []
        return [*map(str, written if isinstance(written, list) else [written])]

    def _entries(self, *keys: str) -> dict[str, Any]:
        written = value_at(self.text, keys)
        return written if isinstance(written, dict) else {}

    def _is_inherited(self, node: str) -> bool:
        """Whether another file may also have an entry for this node."""
        return "/" in node or self.graph.parent is not None

    def _is_of(self, node: str, port: str) -> bool:
        """Whether this is the input for the objects of `each`, which is written there."""
        return bool(node) and port == OF and self.graph.block(node).has_each

    def _wire(self, node: str, port: str, link: Link) -> None:
        if self._rewrite_list(node, port, link):
            return
        keys = ["nodes", node, "each", OF] if self._is_of(node, port) else _keys(node, port)
        written = reference(self.graph, link)
        if self._is_inherited(node):
            # No override is needed for what the other file says anyway.
            self._take_out(keys)
            if (self.graph.block(node).links if node else self.graph.outputs).get(port) == link:
                return
        self._write(keys, written)

    def _rewrite_list(self, node: str, port: str, link: Link | None) -> bool:
        """Change one source of a list input. Return False if the input has only one source."""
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
        """Remove an entry, and the mappings that it leaves empty unless the graph needs them."""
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


def _keys(node: str, port: str) -> Keys:
    return ["nodes", node, "inputs", port] if node else ["outputs", port]
