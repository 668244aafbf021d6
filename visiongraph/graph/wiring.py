"""Turns the references that a file writes into links."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import GraphError, InputError, Place, Problem, suggest
from ..node.ports import Port
from ..node.types import fits
from .faults import BadInput
from .file import NAME, GraphFile, NodeEntry, source_name
from .located import Item
from .model import Block, Graph, Link
from .namespace import Namespace

MOST_DELAY = 1000
# Each one searches all names for one that is alike.
MOST_PROBLEMS = 100
_MOST_DROPPED_IN_A_ROW = 4


@dataclass
class Scope:
    """One use of one file."""

    file: GraphFile
    prefix: str
    chain: tuple[Path, ...]
    names: Namespace
    params: dict[str, Item]
    inputs: dict[str, Port]


class TooManyError(GraphError):
    pass


def stop_if_hopeless(problems: list[Problem], place: Place) -> None:
    if len(problems) > MOST_PROBLEMS:
        raise TooManyError([Problem(place, "there are too many mistakes to check further.")])


class Wiring:
    def __init__(self, graph: Graph, problems: list[Problem]) -> None:
        self._graph, self._problems = graph, problems
        self.broken: set[str] = set()
        """The nodes that could not be placed. Reading one is no further mistake."""

    def connect(self, scope: Scope, block: Block | None, entry: NodeEntry) -> None:
        if block is None:
            for item in entry.inputs.values():
                if item.value is not None:
                    self.link(scope, item)
            return
        written = {p: i for p, i in entry.old_inputs.items() if p in block.inputs} | entry.inputs
        for port, item in entry.optional_inputs.items():
            if port in block.inputs and port not in written:
                self._connect_if_it_fits(scope, block, port, item)
        written = {port: item for port, item in written.items() if item.value is not None}
        missing = [
            name
            for name, port in block.inputs.items()
            if not (port.optional or name in written or name in block.links)
        ]
        for port, item in written.items():
            if port not in block.inputs:
                self.link(scope, item)
                hint = suggest(port, block.inputs)
                self._problems.append(Problem(item.key, f"{block} has no input '{port}'. {hint}"))
                # One slip of the keyboard is one mistake, not two.
                missing = [name for name in missing if f"'{name}'" not in hint]
                continue
            is_inherited = item.place.origin != str(scope.file.paths[-1])
            if (
                block.inputs[port].optional
                and is_inherited
                and source_name(item) in scope.file.dropped
            ):
                continue
            if link := self.link(scope, item, (block.name, port)):
                block.links[port] = link
        for port in missing:
            message = (
                f"input '{port}' ({block.inputs[port].declaration}) of {block} is not connected. "
                "Add it to the node's `inputs`."
            )
            self._problems.append(BadInput(entry.place, message, block.name, port))

    def _connect_if_it_fits(self, scope: Scope, block: Block, port: str, item: Item) -> None:
        name = source_name(item)
        if item.value is None or name in scope.file.dropped:
            return
        if name not in scope.file.nodes:
            link = self.link(scope, item)
        else:
            link = self.existing(scope, item)
        traced = link and self._graph.trace(link)
        # A subgraph's own inputs are wired later, so their links cannot be traced yet.
        if link and (not traced or fits(self._graph.port_at(traced).type, block.inputs[port].type)):
            block.links[port] = link

    def link(self, scope: Scope, item: Item, reader: tuple[str, str] | None = None) -> Link | None:
        """The link for `name`, `name.port` or `previous(...)`; None after a mistake."""
        stop_if_hopeless(self._problems, item.place)
        try:
            return self._resolved(scope, item)
        except InputError as error:
            if reader and (near := self._meant(scope, item)) is not None:
                message = f"input '{reader[1]}' of node '{reader[0]}': {error}"
                self._problems.append(BadInput(item.place, message, *reader, near))
            else:
                self._problems.append(Problem(item.place, str(error)))
            return None

    def output(self, scope: Scope, name: str, item: Item) -> Link | None:
        dropped = source_name(item)
        if (
            dropped not in scope.file.dropped
            or scope.prefix
            or not (near := self._meant(scope, item))
        ):
            return self.link(scope, item)
        message = (
            f"output '{name}' reads '{dropped}', which was dropped. To make what that one read the "
            f"result, add `outputs: {{{name}: {near[0]}}}`."
        )
        self._problems.append(Problem(item.place, message))
        return None

    def existing(self, scope: Scope, item: Item) -> Link | None:
        """As `link`, but what is not there is no mistake."""
        try:
            return self._resolved(scope, item)
        except InputError:
            return None

    def _resolved(self, scope: Scope, item: Item) -> Link | None:
        name, port, delay = _parsed(item)
        if name in scope.inputs and port is None:
            return Link(scope.prefix, name, delay, item.place)
        if scope.prefix + name in self.broken:
            return None
        if name in scope.file.nodes:
            link = self._graph.output_link(scope.prefix + name, port)
            return replace(link, delay=delay, place=item.place)
        if name in scope.inputs:
            raise InputError(f"'{name}' is a graph input and has no ports. Write '{name}'.")
        if name in scope.file.dropped:
            raise InputError(f"'{name}' was dropped, so read something else here.")
        hint = suggest(name, [*scope.file.nodes, *scope.inputs])
        raise InputError(f"unknown node or input '{name}'. {hint}")

    def _meant(self, scope: Scope, item: Item, depth: int = 0) -> tuple[Link, ...] | None:
        """For a port that is gone, its node's others. For a dropped node, what that one read."""
        name, delay = source_name(item), (item.text or "").count("(")
        if name in scope.file.nodes:
            block = scope.prefix + name
            ports = [] if block in self.broken else self._graph.output_names(block)
            return tuple(Link(block, port, delay) for port in ports)
        if name not in scope.file.dropped or depth > _MOST_DROPPED_IN_A_ROW:
            return None
        links: list[Link] = []
        entry = scope.file.dropped[name]
        for earlier in entry.references if entry else ():
            link = self.existing(scope, earlier)
            links += [link] if link else self._meant(scope, earlier, depth + 1) or ()
        return tuple(replace(link, delay=link.delay + delay) for link in links)


def _parsed(item: Item) -> tuple[str, str | None, int]:
    text, delay = (item.text or "").strip(), 0
    if text.count("(") > MOST_DELAY:
        raise InputError(f"previous() nests more than {MOST_DELAY:,} deep.")
    while inner := re.fullmatch(r"previous\s*\((.*)\)", text):
        text, delay = inner[1].strip(), delay + 1
    parts = re.fullmatch(rf"({NAME})(?:\.({NAME}))?", text)
    if parts is None:
        found = "this" if item.text is None else f"'{item.text}'"
        raise InputError(f"{found} is not a reference. Write node, node.port or previous(node).")
    return parts[1], parts[2], delay
