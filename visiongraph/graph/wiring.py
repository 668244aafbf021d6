"""Turns the references that a file writes into links."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from ..errors import GraphError, InputError, Place, Problem, suggest
from .catalog import is_installed
from .entries import NAME, OLD_LIST_PORTS, PATH, NodeEntry, listed, source_name
from .faults import BadInput
from .located import Item
from .migration.keys import with_old_ports_listed
from .model import Block, Graph, Link, PlacedNode
from .moved import recorded_for
from .scope import Scope
from .slots import wired_by_role

MOST_DELAY = 1000
# Each mistake costs a search of all names for a similar one.
MOST_PROBLEMS = 100
_MOST_DROPPED_IN_A_ROW, _MOST_HANDED_ON = 4, 20


class TooManyError(GraphError):
    pass


def stop_if_hopeless(problems: list[Problem], place: Place) -> None:
    if len(problems) > MOST_PROBLEMS:
        raise TooManyError([Problem(place, "there are too many mistakes to check further.")])


class _AbsentError(InputError):
    """A reference names a node that was dropped, or an output that its role may lack."""


class Wiring:
    def __init__(self, graph: Graph, scopes: Mapping[str, Scope], problems: list[Problem]) -> None:
        self._graph, self._scopes, self._problems = graph, scopes, problems
        self.broken: set[str] = set()
        """The nodes that could not be placed. Reading one is no further mistake."""

    def entry_of(self, name: str, building: Scope) -> NodeEntry | None:
        """The entry for a node's full name. `building` is the scope whose nodes are being added."""
        outer, slash, local = name.rpartition("/")
        return self._scopes.get(outer + slash, building).file.nodes.get(local)

    def connect(self, scope: Scope, local: str) -> None:
        entry, name = scope.file.nodes[local], scope.prefix + local
        if name in self.broken:
            for item in chain.from_iterable(map(listed, entry.inputs.values())):
                if item.value is not None and not item.is_optional:
                    self.link(scope, item)
            return
        block, ignorable = self._graph.block(name), entry.role.may_take if entry.role else ()
        wiring = wired_by_role(self._graph, scope, entry)
        wiring |= self._with_lists_spread(scope, block, entry)
        written = {
            port: item
            for port, item in wiring.items()
            if item.value is not None
            and (port in block.inputs or port in entry.inputs)
            and (port in block.inputs or not (item.is_optional or port in ignorable))
        }
        missing = [n for n, port in block.inputs.items() if not (port.optional or n in written)]
        for item in entry.references:
            block.lost_at += [item.place] if item.value is None else self._dropped_at(scope, item)
        for port, item in written.items():
            if port not in block.inputs:
                for inner in listed(item):
                    self.link(scope, inner)
                hint = suggest(port, block.inputs)
                self._problems.append(Problem(item.key, f"{block} has no input '{port}'. {hint}"))
                # One typing error is one mistake, not two.
                missing = [name for name in missing if f"'{name}'" not in hint]
            elif isinstance(item.value, list) and not block.inputs[port].list_name:
                message = f"input '{port}' of {block} takes one source, and not a list."
                self._problems.append(
                    Problem(item.place, f"{message} Keep one, or merge them first.")
                )
            elif block.inputs[port].optional and self.is_absent(scope, item, port):
                continue
            elif link := self.link(scope, item, port, name):
                block.links[port] = link
        for port in missing:
            message = (
                f"input '{port}' ({block.inputs[port].declaration}) of {block} is not connected. "
                "Add it to the node's `inputs`."
            )
            self._problems.append(BadInput(entry.place, message, block.name, port))

    def _with_lists_spread(self, scope: Scope, block: Block, entry: NodeEntry) -> dict[str, Item]:
        """The node's wiring, with a port of its own for each source in its list."""
        wiring = entry.wiring
        port = block.spec.list_port if isinstance(block, PlacedNode) else ""
        for name, item in entry.wiring.items():
            if name != port and isinstance(item.value, list) and item != entry.inputs.get(name):
                # Only the node that this one replaced took a list.
                del wiring[name]
                wiring = dict(zip((name, *OLD_LIST_PORTS), listed(item), strict=False)) | wiring
        wiring = with_old_ports_listed(wiring, port, block.inputs)
        if not isinstance(block, PlacedNode) or port not in wiring:
            return wiring
        items = [item for item in listed(wiring.pop(port)) if item.value is not None]
        items = [item for item in items if not self.is_absent(scope, item, port)] or items[:1]
        block.spec = block.spec.with_list_of(len(items))
        block.inputs = block.spec.inputs
        places = (name for name, place in block.inputs.items() if place.list_name)
        return wiring | dict(zip(places, items, strict=False))

    def is_absent(self, scope: Scope, item: Item, port: str = "") -> bool:
        """Whether an optional input is left unconnected, because its source is not there."""
        try:
            self._resolved(scope, item, port)
        except _AbsentError:
            # To name a node that the same file drops is a mistake.
            home = item.home or scope
            is_local = item.place.origin == str(home.file.paths[-1])
            entry = home.file.dropped.get(source_name(item))
            is_dropped = source_name(item) in home.file.dropped
            is_dropped &= not (entry and entry.type_parameter)
            return (
                item.is_optional or is_installed(item.place.origin) or not (is_local and is_dropped)
            )
        except InputError:
            return item.is_optional
        return False

    def link(self, scope: Scope, item: Item, port: str = "", reader: str = "") -> Link | None:
        """The link for `name`, `name.port` or `previous(...)`; None after a mistake."""
        stop_if_hopeless(self._problems, item.place)
        try:
            return self._resolved(scope, item, port)
        except InputError as error:
            if reader and (near := self._meant(scope, item)) is not None:
                message = f"input '{port}' of node '{reader}': {error}"
                self._problems.append(
                    BadInput(self._place_of(scope, item), message, reader, port, near)
                )
            else:
                self._problems.append(Problem(self._place_of(scope, item), str(error)))
            return None

    def output(self, scope: Scope, name: str) -> Link | None:
        item = scope.file.outputs[name]
        try:
            return self._resolved(scope, item, name)
        except InputError as error:
            is_absent, message = isinstance(error, _AbsentError), str(error)
            if is_absent and scope.prefix:
                return None  # It is a mistake only for whoever reads this output.
            if is_absent and (near := self._meant(scope, item)):
                dropped = source_name(self._origin(scope, item)[1])
                message = (
                    f"output '{name}' reads '{dropped}', which was dropped. To make what "
                    f"that one read the result, add `outputs: {{{name}: {near[0]}}}`."
                )
            self._problems.append(Problem(self._place_of(scope, item), message))
            return None

    def _origin(self, scope: Scope, item: Item) -> tuple[Scope, Item]:
        """A reference to a subgraph, followed to the one that its output is written as."""
        with suppress(InputError):
            path, output, _ = _parsed(item)
            outer, name = self._found(scope, item, path)
            if inner := self._scopes.get(f"{outer.prefix}{name}/"):
                port = self._graph.output_link(outer.prefix + name, output).port
                return self._origin(inner, inner.file.outputs[port])
        return scope, item

    def _dropped_at(self, scope: Scope, item: Item) -> list[Place]:
        scope, item = self._origin(scope, item)
        scope, name = self._found(scope, item, source_name(item))
        return [entry.place] if (entry := scope.file.dropped.get(name)) else []

    def _place_of(self, scope: Scope, item: Item) -> Place:
        """The place of a wrong reference, or of the user's line that made a built-in one wrong."""
        places = (item.place, *self._dropped_at(scope, item))
        return next((place for place in places if not is_installed(place.origin)), item.place)

    def _found(self, scope: Scope, item: Item, path: str) -> tuple[Scope, str]:
        """The scope in which a path ends, and the name there. The writer's names come first."""
        outer, slash, local = path.rpartition("/")
        first = path.partition("/")[0]
        for start in filter(None, (item.home, scope)):
            if first in start.file.nodes or first in start.file.dropped or first in start.inputs:
                if inner := self._scopes.get(start.prefix + outer + slash):
                    return inner, local
                return start, first if first not in start.file.nodes else path
        return item.home or scope, path

    def _resolved(self, scope: Scope, item: Item, port: str = "", depth: int = 0) -> Link | None:
        """The link for a reference that is read into the input or output `port`."""
        path, output, delay = _parsed(item)
        scope, name = self._found(scope, item, path)
        full, file = scope.prefix + name, scope.file
        if name in scope.inputs and output is None:
            return Link(scope.prefix, name, delay, item.place)
        if any(f"{full}/".startswith(f"{broken}/") for broken in self.broken):
            return None
        if name in file.nodes:
            entry, outputs = file.nodes[name], self._graph.output_names(full)
            inner = self._scopes.get(f"{full}/")
            gone = recorded_for("outputs", inner.file.paths) if inner and output else {}
            if output in gone and output not in outputs:
                link = self._graph.output_link(f"{full}/{gone[output]}", None)
                return replace(link, delay=delay, place=item.place)
            if entry.role and output in entry.role.may_give and output not in outputs:
                raise _AbsentError(f"{self._graph.block(full)} has no output '{output}'.")
            if not (entry.role and output in entry.role.hands_on and output not in outputs):
                link = self._graph.output_link(full, output)
                if inner:
                    self._require_output(inner, link.port, depth)
                return replace(link, delay=delay, place=item.place)
            given = entry.wiring.get(entry.role.hands_on[output or ""])
        elif name in scope.inputs:
            raise InputError(f"'{name}' is a graph input and has no ports. Write '{name}'.")
        elif name in file.dropped:
            given = _handed_on(file.dropped[name], port)
        else:
            hint = suggest(name, [*file.nodes, *scope.inputs])
            raise InputError(f"unknown node or input '{path}'. {hint}")
        if given is None or given.value is None or depth > _MOST_HANDED_ON:
            role = (dropped := file.dropped.get(name)) and dropped.role
            fix = f"but the graph needs a {role.name}" if role else "so read something else here"
            raise _AbsentError(f"'{full}' was dropped, {fix}.")
        handed = self._resolved(scope, given, port, depth + 1)
        return handed and replace(handed, delay=handed.delay + delay)

    def _require_output(self, scope: Scope, name: str, depth: int) -> None:
        """Raise if the output's node was dropped. Other mistakes are reported at the output."""
        try:
            self._resolved(scope, scope.file.outputs[name], name, depth)
        except InputError as error:
            if isinstance(error, _AbsentError):
                raise

    def _meant(self, scope: Scope, item: Item, depth: int = 0) -> tuple[Link, ...] | None:
        """The likely sources: the node's other ports, or what a dropped node read."""
        delay = (item.text or "").count("(")
        if self._dropped_at(scope, item):
            scope, item = self._origin(scope, item)
        scope, name = self._found(scope, item, source_name(item))
        if name in scope.file.nodes:
            block = scope.prefix + name
            ports = [] if block in self.broken else self._graph.output_names(block)
            return tuple(Link(block, port, delay) for port in ports)
        if name not in scope.file.dropped or depth > _MOST_DROPPED_IN_A_ROW:
            return None
        links: list[Link] = []
        if (entry := scope.file.dropped[name]) and entry.role:
            return None  # No wire makes up for a missing detector or manager.
        for earlier in entry.references if entry else ():
            try:
                links += filter(None, [self._resolved(scope, earlier)])
            except InputError:
                links += self._meant(scope, earlier, depth + 1) or ()
        return tuple(replace(link, delay=link.delay + delay) for link in links)


def _handed_on(dropped: NodeEntry | None, port: str) -> Item | None:
    """A dropped node hands on the input that is named as its reader's port is.

    One that read matches does not, since it was what put the tracks on their detections.
    """
    wiring = dropped.wiring if dropped and "matches" not in dropped.wiring else {}
    given = wiring.get(port.partition(" ")[0])
    return given and next(iter(listed(given)), None)


def _parsed(item: Item) -> tuple[str, str | None, int]:
    text, delay = (item.text or "").strip(), 0
    if text.count("(") > MOST_DELAY:
        raise InputError(f"previous() nests more than {MOST_DELAY:,} deep.")
    while inner := re.fullmatch(r"previous\s*\((.*)\)", text):
        text, delay = inner[1].strip(), delay + 1
    parts = re.fullmatch(rf"({PATH})(?:\.({NAME}))?", text)
    if parts is None:
        found = "this" if item.text is None else f"'{item.text}'"
        raise InputError(f"{found} is not a reference. Write node, node.port or previous(node).")
    return parts[1], parts[2], delay
