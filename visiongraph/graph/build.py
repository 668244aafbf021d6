"""Builds the flat graph from a file and its subgraphs, collecting every mistake on the way."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import ContractError, GraphError, InputError, Problem
from ..node import Node
from ..node.spec import spec_of
from .access import Access
from .blame import is_users
from .budget import Budget
from .catalog import installed_graphs, looks_like_path
from .controls import CUTS, WHEN, control, drop_needless_cuts, misfit
from .each import Written, fold
from .entries import PATH, Change, Editor, NodeEntry, NoSuchNode, parameter_change, source_name
from .file import GraphFile, find_included, read_graph_file
from .located import Item, bare
from .model import Graph, Link, PlacedNode, Subgraph
from .moved import why_gone
from .namespace import Namespace
from .scope import Scope, at_home
from .settings import Settings
from .slots import needs_every_frame, stand_in_for_the_rest
from .stages import placed_stages
from .values import UNKNOWN, set_params, substitute
from .wiring import TooManyError, Wiring, stop_if_hopeless

MOST_NODES = 10_000


def assemble(
    path: Path, settings: Mapping[str, Any], classes: Mapping[str, type], access: Access
) -> tuple[Graph, list[Problem]]:
    """The graph as far as it can be built, and the mistakes that were met on the way."""
    builder = _Builder(Graph(path.stem, classes=classes), access, Budget(path))
    try:
        builder.add_top(path, {k: Item.given(v, f"setting '{k}'") for k, v in settings.items()})
    except GraphError as error:
        raise GraphError([*builder.explained(), *error.problems]) from None
    return builder.graph, builder.explained()


class _Builder:
    def __init__(self, graph: Graph, access: Access, budget: Budget) -> None:
        self.graph, self._access, self._budget = graph, access, budget
        self._problems: list[Problem] = []
        self._editor, self._settings = Editor(self._problems), Settings(graph)
        self._scopes: dict[str, Scope] = {}
        """By prefix, each after those inside it."""
        self._each: dict[str, Written] = {}
        self._wiring = Wiring(graph, self._scopes, self._problems)

    def explained(self) -> list[Problem]:
        return [
            self._settings.no_such_node(problem) if isinstance(problem, NoSuchNode) else problem
            for problem in self._problems
        ]

    def add_top(self, path: Path, settings: dict[str, Item]) -> None:
        graph, given = self.graph, {k: v for k, v in settings.items() if "." not in k}
        changes = [parameter_change(k, v) for k, v in settings.items() if "." in k]
        scope = self._open(self._read(path, ()), "", (), given, changes)
        file = scope.file
        graph.description, graph.if_no_tracks = file.description, file.if_no_tracks
        graph.inputs, graph.parent = scope.inputs, next(reversed(file.paths[:-1]), None)
        graph.given, graph.params = scope.params, {k: bare(v) for k, v in scope.params.items()}
        self._add_nodes(scope)
        graph.stages = placed_stages(graph, self._scopes, settings, self._problems)
        # All nodes exist before any is wired, since a reference may point down the file.
        controls = [link for inner in self._scopes.values() for link in self._wire(inner)]
        drop_needless_cuts(graph)
        for key, link in controls:
            self._problems += misfit(graph, key, link)
        if not self._wiring.broken:
            self._problems += self._settings.conclude()
        fold(graph, self._each, self._problems)

    def _read(self, path: Path, chain: tuple[Path, ...]) -> GraphFile:
        return read_graph_file(path, self._problems, chain, self._access, self._budget)

    def _open(
        self,
        file: GraphFile,
        prefix: str,
        chain: tuple[Path, ...],
        given: dict[str, Item],
        changes: Iterable[Change],
    ) -> Scope:
        names = Namespace(file.imports, self.graph.classes, self._problems, self._access)
        self.graph.files += [*file.paths, *names.files]
        self.graph.migration_notes += file.migration_notes
        inputs = {name: names.input_port(name, item) for name, item in file.inputs.items()}
        declared = {name: item for name, item in given.items() if name in file.params}
        swapped = {
            n
            for n in file.set_params(declared)
            if is_users(declared[file.nodes[n].type_parameter].place)
        }
        scope = Scope(file, prefix, (*chain, file.paths[-1]), names, inputs)
        scope.params = {name: _from(scope, item) for name, item in file.params.items()}
        scope.passing = {k: _from(scope, v) for k, v in given.items() if k not in declared}
        self._settings.expect(scope)
        for change in (change for change in changes if not change.lapses_with(swapped)):
            self._editor.change(file, change, prefix)
            file.forget_dropped()
        return scope

    def _add_nodes(self, scope: Scope) -> None:
        file = scope.file
        types: dict[str, tuple[Item | None, type[Node] | GraphFile | None]] = {}
        for local, entry in list(file.nodes.items()):
            stop_if_hopeless(self._problems, entry.place)
            chosen = entry.type and self._filled_in(scope, entry.type)
            if chosen and chosen.value is None and entry.type_parameter:
                self._settings.note_dropped(scope, local, chosen)
                file.drop(local, chosen.place)
            else:
                found = self._find_type(scope, chosen, entry.type_parameter) if chosen else None
                types[local] = chosen, found
        for local, tracker in stand_in_for_the_rest(file, {n: t[1] for n, t in types.items()}):
            self._settings.note_dropped(scope, local, types[tracker][0])
            file.drop(local)
        # A node that copies another's parameters comes after that one.
        for local in sorted(file.nodes, key=lambda name: bool(_copied(file.nodes[name]))):
            self._add_block(scope, local, *types[local])
        self._scopes[scope.prefix] = scope

    def _find_type(self, scope: Scope, chosen: Item, role: str) -> type[Node] | GraphFile | None:
        if chosen.value is UNKNOWN:
            return None
        if isinstance(chosen.value, dict | list | None):
            self._editor.report(
                chosen.place, "a type must be a name or a path, as in `detect.yolo`."
            )
            return None
        kind, names = str(chosen.value), (chosen.home or scope).names
        try:
            if cls := names.node_class(kind):
                spec_of(cls)
                return cls
            if looks_like_path(kind) or kind in installed_graphs():
                return self._read(find_included(chosen, scope.chain, self._access), scope.chain)
            if message := why_gone(kind):
                self._editor.report(chosen.place, message)
            else:
                names.report_unknown_type(chosen, role)
        except ContractError as error:
            self._editor.report(chosen.place, f"{kind} is not a valid node: {error}")
        except TooManyError:
            raise
        except GraphError as error:
            self._problems += error.problems
        return None

    def _add_block(
        self, scope: Scope, local: str, chosen: Item | None, found: type[Node] | GraphFile | None
    ) -> None:
        name, entry = scope.prefix + local, scope.file.nodes[local]
        stop_if_hopeless(self._problems, entry.place)
        if len(self.graph.nodes) + len(self.graph.subgraphs) >= MOST_NODES:
            raise InputError(f"{scope.chain[0]} is too large: over {MOST_NODES:,} nodes in all.")
        if local in scope.inputs:
            self._editor.report(
                entry.place, f"'{local}' names both a node and an input. Rename one."
            )
        copied = _copied(entry)
        params = {k: self._filled_in(scope, v) for k, v in entry.params.items() if k not in copied}
        params |= {k: self._copy(scope, path, entry.params[k]) for k, path in copied.items()}
        if chosen is None or found is None:
            self._wiring.broken.add(name)
            return
        self._settings.note_used(name, chosen)
        if isinstance(found, GraphFile):
            self._add_subgraph(scope, name, entry, chosen, found, params)
        else:
            self._add_node(scope, name, entry, chosen, found, params)
        self.graph.block(name).has_each = bool(entry.each)

    def _filled_in(self, scope: Scope, item: Item) -> Item:
        filled = substitute(item, scope.params_for(item), self._problems)
        self._budget.spend_on(filled)
        return filled

    def _copy(self, scope: Scope, path: str, reference: Item) -> Item:
        """`$node.*` stands for all that is given to that node, unless its type was replaced."""
        name = (reference.home or scope).prefix + path
        other, entry = self.graph.nodes.get(name), self._wiring.entry_of(name, scope)
        given = other.given if other and entry and not entry.old_inputs else {}
        return replace(reference, value=dict(given), text=None)

    def _add_node(
        self,
        scope: Scope,
        name: str,
        entry: NodeEntry,
        chosen: Item,
        cls: type[Node],
        written: dict[str, Item],
    ) -> None:
        spec = spec_of(cls)
        params = self._settings.for_node(scope, name, spec.params, written)
        node = self.graph.nodes[name] = PlacedNode(
            name, str(chosen.value), entry.place, spec.inputs, given=params, spec=spec
        )
        node.slot, node.chosen_at = entry.role, chosen.place
        set_params(node, params, self._problems)
        for path, item in (change for change in entry.inner if not change.entry.is_optional):
            self._problems.append(NoSuchNode(item.key, "", f"{name}/{path}"))

    def _add_subgraph(
        self,
        scope: Scope,
        name: str,
        entry: NodeEntry,
        chosen: Item,
        file: GraphFile,
        written: dict[str, Item],
    ) -> None:
        given = self._settings.for_subgraph(scope, name, file.params, written)
        changes = (Change(path, at_home(item, scope)) for path, item in entry.inner)
        inner = self._open(file, f"{name}/", scope.chain, given, changes)
        self.graph.subgraphs[name] = Subgraph(
            *(name, str(chosen.value), entry.place, inner.inputs),
            params={key: bare(item) for key, item in inner.params.items()},
            given=written,
            slot=entry.role,
            outputs=dict.fromkeys(file.outputs),
            if_no_tracks=file.if_no_tracks,
            description=file.description,
            chosen_at=chosen.place,
            declared=inner.params,
        )
        self._add_nodes(inner)

    def _wire(self, scope: Scope) -> list[tuple[str, Link]]:
        """Wire the scope's nodes and outputs. Returns the links of its `when`s and cuts."""
        graph, wiring, outer = self.graph, self._wiring, scope.prefix.rstrip("/")
        controls = []
        for local, entry in scope.file.nodes.items():
            stop_if_hopeless(self._problems, entry.place)
            wiring.connect(scope, local)
            if entry.each:
                self._note_each(scope, scope.prefix + local, entry.each)
            if needs_every_frame(graph, scope, entry):
                self._settings.note_unpaced(scope.prefix + source_name(entry.when))
            else:
                controls.append((WHEN, scope.prefix + local, entry.when))
        controls.append((CUTS, outer, scope.file.cuts))
        links = []
        for kind, block, item in controls:
            is_there = item and item.value is not None and not wiring.is_absent(scope, item)
            if item and is_there and (link := wiring.link(scope, item)):
                control(graph, kind, block, link)
                links.append((kind.lstrip("("), link))
        outputs = {name: wiring.output(scope, name) for name in scope.file.outputs}
        if outer:
            graph.subgraphs[outer].outputs = outputs
        else:
            graph.outputs = {name: link for name, link in outputs.items() if link}
        return links

    def _note_each(self, scope: Scope, name: str, written: dict[str, Item]) -> None:
        keys = {k: self._filled_in(scope, item) for k, item in written.items() if k != "of"}
        self._settings.note_used(name, *keys.values())
        # A refiner that was left out hands on its tracks.
        of = self._wiring.link(scope, written["of"], "tracks")
        if of and name not in self._wiring.broken:
            self._each[name] = Written(of, keys)


def _from(scope: Scope, item: Item) -> Item:
    """A type that a parameter names is looked up among the imports of the file that sets it."""
    return item if item.home else replace(item, home=scope)


def _copied(entry: NodeEntry) -> dict[str, str]:
    """For each parameter that is written `$node.*`, that node."""
    found = {k: re.fullmatch(rf"\$({PATH})\.\*", v.text or "") for k, v in entry.params.items()}
    return {key: match[1] for key, match in found.items() if match}
