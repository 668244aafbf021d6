"""Builds the flat graph from a file and its subgraphs, collecting every mistake on the way."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import ContractError, GraphError, InputError, Place, Problem, suggest
from ..node import Node
from ..node.spec import spec_of
from .access import Access
from .budget import Budget
from .catalog import installed_graphs, is_installed, looks_like_path
from .controls import CUTS, WHEN, control, drop_needless_cuts, misfit
from .file import NAME, NodeEntry, find_included, read_graph_file
from .located import Item, bare
from .model import Block, Graph, Link, PlacedNode, Subgraph
from .namespace import Namespace
from .values import UNKNOWN, names_read, set_params, substitute
from .wiring import Scope, TooManyError, Wiring, stop_if_hopeless

MOST_NODES = 10_000


def assemble(
    path: Path, settings: Mapping[str, Any], classes: Mapping[str, type], access: Access
) -> tuple[Graph, list[Problem]]:
    """The graph as far as it can be built, and the mistakes that were met on the way."""
    builder = _Builder(Graph(path.stem, classes=classes), settings, access, Budget(path))
    try:
        builder.add_top(path)
    except GraphError as error:
        raise GraphError([*builder.problems, *error.problems]) from None
    return builder.graph, builder.problems


def _as_taken(entry: NodeEntry, block: Block | None) -> NodeEntry:
    """Without the optional parameters that its type turned out not to have."""
    offered = entry.optional_params
    taken = {k: v for k, v in offered.items() if not block or "." in k or k in block.params}
    return replace(entry, optional_params=taken)


class _Builder:
    def __init__(
        self, graph: Graph, settings: Mapping[str, Any], access: Access, budget: Budget
    ) -> None:
        self.graph, self._access, self._budget = graph, access, budget
        self.problems: list[Problem] = []
        self._wiring = Wiring(graph, self.problems)
        self._broken = self._wiring.broken
        self._controls: list[tuple[str, Link]] = []
        self._settings: dict[str, dict[str, Item]] = {}
        self._optional_settings: dict[str, dict[str, Item]] = {}
        self._settled: set[str] = set()
        for key, value in settings.items():
            block, _, name = key.rpartition(".")
            self._settings.setdefault(block, {})[name] = Item.given(value, f"setting '{key}'")

    def _report(self, place: Place, message: str) -> None:
        self.problems.append(Problem(place, message))

    def add_top(self, path: Path) -> None:
        given = self._settings.pop("", {})
        scope = self._open(path, "", (), given)
        self.graph.description, self.graph.inputs = scope.file.description, scope.inputs
        self.graph.params = {name: bare(item) for name, item in scope.params.items()}
        self.graph.given, self.graph.if_no_tracks = scope.params, scope.file.if_no_tracks
        self.graph.version, self.graph.stages = scope.file.version, scope.file.stages
        self.graph.parent = next(reversed(scope.file.paths[:-1]), None)
        outputs = self._add_contents(scope)
        self.graph.outputs = {name: link for name, link in outputs.items() if link}
        drop_needless_cuts(self.graph)
        for key, link in self._controls:
            self.problems += misfit(self.graph, key, link)

        blocks: dict[str, Block] = {**self.graph.nodes, **self.graph.subgraphs}
        taken = (_as_taken(entry, blocks.get(name)) for name, entry in scope.file.nodes.items())
        self.graph.unread = scope.params.keys() - names_read(taken)
        knobs = [*scope.params, *(f"{n}.{p}" for n, block in blocks.items() for p in block.params)]
        for name in given.keys() - scope.params.keys():
            # The outermost one, since it may stand for several inside.
            exact = sorted((k for k in knobs if k.endswith(f".{name}")), key=lambda k: k.count("/"))
            hint = f"Did you mean '{exact[0]}'?" if exact else suggest(name, knobs)
            if not hint.startswith("Did"):
                hint = f"{suggest(name, scope.params)} Set a node's parameter as NODE.PARAMETER."
            self._report(given[name].place, f"the graph has no parameter '{name}'. {hint}")
        for name, items in self._settings.items():
            is_broken = any(f"{name}/".startswith(f"{broken}/") for broken in self._broken)
            if name not in self._settled and not is_broken:
                place = next(iter(items.values())).place
                self._report(place, f"the graph has no node '{name}'. {suggest(name, blocks)}")

    def _open(
        self, path: Path, prefix: str, chain: tuple[Path, ...], given: dict[str, Item]
    ) -> Scope:
        file = read_graph_file(path, self.problems, chain, self._access, self._budget)
        names = Namespace(file.imports, self.graph.classes, self.problems, self._access)
        self.graph.files += [*file.paths, *names.files]
        params = {name: given.get(name, default) for name, default in file.params.items()}
        inputs = {name: names.input_port(name, item) for name, item in file.inputs.items()}
        return Scope(file, prefix, (*chain, path), names, params, inputs)

    def _add_contents(self, scope: Scope) -> dict[str, Link | None]:
        """Add the scope's nodes and wire them. Returns its outputs."""
        # All nodes exist before any is wired, since a reference may point down the file.
        blocks = {name: self._add_block(scope, name, e) for name, e in scope.file.nodes.items()}
        for name, entry in scope.file.nodes.items():
            stop_if_hopeless(self.problems, entry.place)
            self._wiring.connect(scope, blocks[name], entry)
            self._control(scope, WHEN, scope.prefix + name, entry.when)
        self._control(scope, CUTS, scope.prefix.rstrip("/"), scope.file.cuts)
        outputs = {n: self._wiring.output(scope, n, item) for n, item in scope.file.outputs.items()}
        for name, item in scope.file.offers.items():
            # A variant may have put a node there that has no such port. That is no mistake of its.
            is_own = item.place.origin == str(scope.file.paths[-1])
            link = (self._wiring.link if is_own else self._wiring.existing)(scope, item)
            if link and scope.prefix:
                outputs.setdefault(name, link)
        return outputs

    def _control(self, scope: Scope, kind: str, block: str, item: Item | None) -> None:
        if item is not None and item.value is not None and (link := self._wiring.link(scope, item)):
            control(self.graph, kind, block, link)
            self._controls.append((kind.lstrip("("), link))

    def _add_block(self, scope: Scope, local: str, entry: NodeEntry) -> Block | None:
        name = scope.prefix + local
        stop_if_hopeless(self.problems, entry.place)
        if len(self.graph.nodes) + len(self.graph.subgraphs) >= MOST_NODES:
            raise InputError(f"{scope.chain[0]} is too large: over {MOST_NODES:,} nodes in all.")
        if local in scope.inputs:
            self._report(entry.place, f"'{local}' names both a node and an input. Rename one.")
        params = self._params_of(scope, local)
        optional = {
            key: self._filled_in(scope, item) for key, item in entry.optional_params.items()
        }
        # `inner.parameter` reaches into a subgraph, unless something further out says otherwise.
        for own, settings in ((params, self._settings), (optional, self._optional_settings)):
            for key in [key for key in own if "." in key]:
                inner, _, parameter = key.rpartition(".")
                settings.setdefault(f"{name}/{inner}", {}).setdefault(parameter, own.pop(key))
        offered = self._optional_settings.get(name, {})
        optional |= offered
        params = {key: item for key, item in params.items() if key not in offered}
        params |= self._settings.get(name, {})
        self._settled.add(name)
        chosen = entry.type and self._filled_in(scope, entry.type)
        if chosen is not None and chosen.value is not UNKNOWN:
            kind = str(chosen.value)
            try:
                if cls := scope.names.node_class(kind):
                    known = {k: v for k, v in optional.items() if k in spec_of(cls).params}
                    return self._add_node(name, kind, entry.place, cls, known | params)
                if looks_like_path(kind) or kind in installed_graphs():
                    path = find_included(chosen, scope.chain, self._access)
                    opened = self._open(path, f"{name}/", scope.chain, optional | params)
                    subgraph = self._add_subgraph(name, kind, entry.place, opened, params)
                    subgraph.chosen_at, subgraph.description = chosen.place, opened.file.description
                    return subgraph
                scope.names.report_unknown_type(chosen)
            except ContractError as error:
                self._report(chosen.place, f"{kind} is not a valid node: {error}")
            except TooManyError:
                raise
            except GraphError as error:
                self.problems += error.problems
        self._broken.add(name)
        return None

    def _filled_in(self, scope: Scope, item: Item) -> Item:
        filled = substitute(item, scope.params, self.problems)
        self._budget.spend_on(filled)
        return filled

    def _params_of(self, scope: Scope, local: str, *, copies: bool = True) -> dict[str, Item]:
        """Those written for a node. `$other.*` stands for all that node `other` is given."""
        params = {}
        for key, item in scope.file.nodes[local].params.items():
            other = (
                item.text[1:-2] if item.text and re.fullmatch(rf"\${NAME}\.\*", item.text) else ""
            )
            if copies and (other in scope.file.nodes or other in scope.file.dropped):
                params[key] = replace(item, value=self._copy_of(scope, other, item), text=None)
            else:
                params[key] = self._filled_in(scope, item)
        return params

    def _copy_of(self, scope: Scope, local: str, reference: Item) -> dict[str, Item]:
        entry, files = scope.file.nodes.get(local), list(map(str, scope.file.paths))
        # If a later variant has put another type there, its parameters are not the ones meant.
        if entry is None or files.index(entry.place.origin) > files.index(reference.place.origin):
            return {}
        settings = self._settings.get(scope.prefix + local, {})
        return self._params_of(scope, local, copies=False) | settings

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
        self, name: str, kind: str, place: Place, inner: Scope, params: dict[str, Item]
    ) -> Subgraph:
        for key in params.keys() - inner.params.keys():
            message = f"node '{name}' ({kind}) has no parameter '{key}'."
            self._report(params[key].key, f"{message} {suggest(key, inner.params)}")
        if not is_installed(inner.file.paths[-1]):
            self.graph.version = min(self.graph.version, inner.file.version)
        values = {key: bare(item) for key, item in inner.params.items()}
        block = self.graph.subgraphs[name] = Subgraph(
            name, kind, place, inner.inputs, params=values, given=params, declared=inner.params
        )
        block.outputs, block.if_no_tracks = self._add_contents(inner), inner.file.if_no_tracks
        return block
