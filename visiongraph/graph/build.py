"""Builds the flat graph from a file and its subgraphs, collecting every mistake on the way."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..errors import ContractError, GraphError, InputError, Place, Problem, suggest
from ..node import Node
from ..node.ports import Port
from ..node.spec import spec_of
from .access import ON_DISK, Access
from .catalog import find_graph, installed_graphs, looks_like_path
from .checks import check_graph
from .controls import CUTS, WHEN, control, drop_needless_cuts, misfit
from .file import NAME, GraphFile, NodeEntry, find_included, read_graph_file, source_name
from .located import Item, bare
from .model import Block, Graph, Link, PlacedNode, Subgraph
from .namespace import Namespace
from .values import UNKNOWN, set_params, substitute

MOST_NODES, MOST_DELAY = 10_000, 1000
# Each one searches all names for one that is alike.
_MOST_PROBLEMS = 100


def build_graph(
    name: str | Path, settings: Mapping[str, Any] | None = None, nodes: Iterable[type[Node]] = ()
) -> Graph:
    """Load and check a graph. `settings` holds graph parameters and `node.parameter`s."""
    return build_file(find_graph(name), settings, nodes)


def build_file(
    path: Path,
    settings: Mapping[str, Any] | None = None,
    nodes: Iterable[type[Node]] = (),
    access: Access = ON_DISK,
) -> Graph:
    builder = _Builder(Graph(path.stem), tuple(nodes), settings or {}, access)
    try:
        builder.add_top(path)
    except GraphError as error:
        raise GraphError([*builder.problems, *error.problems]) from None
    check_graph(builder.graph, builder.problems)
    if builder.problems:
        raise GraphError(builder.problems)
    return builder.graph


class _TooManyError(GraphError):
    pass


@dataclass
class _Scope:
    """One use of one file."""

    file: GraphFile
    prefix: str
    chain: tuple[Path, ...]
    names: Namespace
    params: dict[str, Item]
    inputs: dict[str, Port]


class _Builder:
    def __init__(
        self,
        graph: Graph,
        classes: tuple[type[Node], ...],
        settings: Mapping[str, Any],
        access: Access,
    ) -> None:
        self.graph, self._access = graph, access
        self.problems: list[Problem] = []
        self._classes = classes
        self._broken: set[str] = set()
        self._controls: list[tuple[str, Link]] = []
        self._settings: dict[str, dict[str, Item]] = {}
        for key, value in settings.items():
            block, _, name = key.rpartition(".")
            self._settings.setdefault(block, {})[name] = Item.given(value, f"setting '{key}'")

    def _report(self, place: Place, message: str) -> None:
        self.problems.append(Problem(place, message))

    def _stop_if_hopeless(self, place: Place) -> None:
        if len(self.problems) > _MOST_PROBLEMS:
            raise _TooManyError([Problem(place, "there are too many mistakes to check further.")])

    def add_top(self, path: Path) -> None:
        given = self._settings.pop("", {})
        scope = self._open(path, "", (), given)
        self.graph.description, self.graph.inputs = scope.file.description, scope.inputs
        self.graph.params = {name: bare(item) for name, item in scope.params.items()}
        self.graph.given, self.graph.if_no_tracks = scope.params, scope.file.if_no_tracks
        outputs = self._add_contents(scope)
        self.graph.outputs = {name: link for name, link in outputs.items() if link}
        drop_needless_cuts(self.graph)
        for key, link in self._controls:
            self.problems += misfit(self.graph, key, link)

        blocks: dict[str, Block] = {**self.graph.nodes, **self.graph.subgraphs}
        knobs = [*scope.params, *(f"{n}.{p}" for n, block in blocks.items() for p in block.params)]
        for name in given.keys() - scope.params.keys():
            # The outermost one, since it may stand for several inside.
            exact = sorted((k for k in knobs if k.endswith(f".{name}")), key=lambda k: k.count("/"))
            hint = f"Did you mean '{exact[0]}'?" if exact else suggest(name, knobs)
            if not hint.startswith("Did"):
                hint = f"{suggest(name, scope.params)} A node's own are set as NODE.PARAMETER."
            self._report(given[name].place, f"the graph has no parameter '{name}'. {hint}")
        for name, items in self._settings.items():
            if not any(f"{name}/".startswith(f"{broken}/") for broken in self._broken):
                place = next(iter(items.values())).place
                self._report(place, f"the graph has no node '{name}'. {suggest(name, blocks)}")

    def _open(
        self, path: Path, prefix: str, chain: tuple[Path, ...], given: dict[str, Item]
    ) -> _Scope:
        file = read_graph_file(path, self.problems, chain, self._access)
        names = Namespace(file.imports, self._classes, self.problems, self._access)
        self.graph.files += [*file.paths, *names.files]
        params = {name: given.get(name, default) for name, default in file.params.items()}
        inputs = {name: names.input_port(name, item) for name, item in file.inputs.items()}
        return _Scope(file, prefix, (*chain, path), names, params, inputs)

    def _add_contents(self, scope: _Scope) -> dict[str, Link | None]:
        """Add the scope's nodes and wire them. Returns its outputs."""
        # All nodes exist before any is wired, since a reference may point down the file.
        blocks = {name: self._add_block(scope, name, e) for name, e in scope.file.nodes.items()}
        for name, entry in scope.file.nodes.items():
            self._wire(scope, blocks[name], entry)
            self._control(scope, WHEN, scope.prefix + name, entry.when)
        self._control(scope, CUTS, scope.prefix.rstrip("/"), scope.file.cuts)
        return {name: self._link(scope, item) for name, item in scope.file.outputs.items()}

    def _control(self, scope: _Scope, kind: str, block: str, item: Item | None) -> None:
        if item is not None and item.value is not None and (link := self._link(scope, item)):
            control(self.graph, kind, block, link)
            self._controls.append((kind.lstrip("("), link))

    def _add_block(self, scope: _Scope, local: str, entry: NodeEntry) -> Block | None:
        name = scope.prefix + local
        self._stop_if_hopeless(entry.place)
        if len(self.graph.nodes) + len(self.graph.subgraphs) >= MOST_NODES:
            raise InputError(f"{scope.chain[0]} is too large: over {MOST_NODES:,} nodes in all.")
        if local in scope.inputs:
            self._report(entry.place, f"'{local}' names both a node and an input. Rename one.")
        params = {k: substitute(v, scope.params, self.problems) for k, v in entry.params.items()}
        # `inner.parameter` reaches into a subgraph, unless something further out says otherwise.
        for key in [key for key in params if "." in key]:
            inner, _, parameter = key.rpartition(".")
            self._settings.setdefault(f"{name}/{inner}", {}).setdefault(parameter, params.pop(key))
        params |= self._settings.pop(name, {})
        chosen = entry.type and substitute(entry.type, scope.params, self.problems)
        if chosen is not None and chosen.value is not UNKNOWN:
            kind = str(chosen.value)
            try:
                if cls := scope.names.node_class(kind):
                    return self._add_node(name, kind, entry.place, cls, params)
                if looks_like_path(kind) or kind in installed_graphs():
                    path = find_included(chosen, scope.chain, self._access)
                    opened = self._open(path, f"{name}/", scope.chain, params)
                    return self._add_subgraph(name, kind, entry.place, opened, params)
                scope.names.report_unknown_type(chosen)
            except ContractError as error:
                self._report(chosen.place, f"{kind} is not a valid node: {error}")
            except _TooManyError:
                raise
            except GraphError as error:
                self.problems += error.problems
        self._broken.add(name)
        return None

    def _add_node(
        self, name: str, kind: str, place: Place, cls: type[Node], params: dict[str, Item]
    ) -> Block:
        spec = spec_of(cls)
        node = self.graph.nodes[name] = PlacedNode(
            name, kind, place, spec.inputs, given=params, spec=spec
        )
        set_params(node, params, self.problems)
        return node

    def _add_subgraph(
        self, name: str, kind: str, place: Place, inner: _Scope, params: dict[str, Item]
    ) -> Block:
        for key in params.keys() - inner.params.keys():
            message = f"node '{name}' ({kind}) has no parameter '{key}'."
            self._report(params[key].key, f"{message} {suggest(key, inner.params)}")
        values = {key: bare(item) for key, item in inner.params.items()}
        block = self.graph.subgraphs[name] = Subgraph(
            name, kind, place, inner.inputs, params=values, given=params
        )
        block.outputs, block.if_no_tracks = self._add_contents(inner), inner.file.if_no_tracks
        return block

    def _wire(self, scope: _Scope, block: Block | None, entry: NodeEntry) -> None:
        if block is None:
            for item in entry.inputs.values():
                if item.value is not None:
                    self._link(scope, item)
            return
        who = f"node '{block.name}' ({block.type_name})"
        written = {p: i for p, i in entry.old_inputs.items() if p in block.inputs} | entry.inputs
        written = {port: item for port, item in written.items() if item.value is not None}
        missing = [n for n, port in block.inputs.items() if not port.optional and n not in written]
        for port, item in written.items():
            is_optional = port in block.inputs and block.inputs[port].optional
            is_inherited = item.place.origin != str(scope.file.paths[-1])
            if is_optional and is_inherited and source_name(item) in scope.file.dropped:
                continue
            link = self._link(scope, item)
            if port not in block.inputs:
                hint = suggest(port, block.inputs)
                self._report(item.key, f"{who} has no input '{port}'. {hint}")
                # One slip of the keyboard is one mistake, not two.
                missing = [name for name in missing if f"'{name}'" not in hint]
            elif link:
                block.links[port] = link
        for port in missing:
            wanted = block.inputs[port].declaration
            message = f"input '{port}' ({wanted}) of {who} is not connected."
            self._report(entry.place, f"{message} Add it to the node's `inputs`.")

    def _link(self, scope: _Scope, item: Item) -> Link | None:
        """The link for `name`, `name.port` or `previous(...)`; None after a mistake."""
        self._stop_if_hopeless(item.place)
        text, delay = (item.text or "").strip(), 0
        if text.count("(") > MOST_DELAY:
            self._report(item.place, f"previous() nests more than {MOST_DELAY:,} deep.")
            return None
        while inner := re.fullmatch(r"previous\s*\((.*)\)", text):
            text, delay = inner[1].strip(), delay + 1
        parts = re.fullmatch(rf"({NAME})(?:\.({NAME}))?", text)
        if parts is None:
            found = "this" if item.text is None else f"'{item.text}'"
            message = f"{found} is not a reference. Write node, node.port or previous(node)."
            self._report(item.place, message)
            return None
        name, port = parts.groups()
        if name in scope.inputs and port is None:
            return Link(scope.prefix, name, delay, item.place)
        if scope.prefix + name in self._broken:
            return None
        try:
            if name in scope.file.nodes:
                link = self.graph.output_link(scope.prefix + name, port)
                return replace(link, delay=delay, place=item.place)
            if name in scope.inputs:
                raise InputError(f"'{name}' is a graph input and has no ports. Write '{name}'.")
            hint = suggest(name, [*scope.file.nodes, *scope.inputs])
            raise InputError(f"unknown node or input '{name}'. {hint}")
        except InputError as error:
            self._report(item.place, str(error))
            return None
