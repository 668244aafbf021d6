"""The entries of `nodes`, and how a variant or a setting changes one."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from ..errors import Place, Problem, suggest
from .catalog import is_installed
from .located import Item, entries_of
from .moved import new_path
from .roles import Role, role_of

NAME = r"\w[\w-]*"
PATH = rf"{NAME}(?:/{NAME})*"
NODE_KEYS = ("type", "inputs", "params", "when", "each")
EACH_KEYS = ("of", "seconds", "keep")
OLD_LIST_PORTS = "more", "further"
"""The ports that held the second and third value of a list in older graph formats."""
NOW_LISTS = "detections", "tally"
"""The inputs whose lists have taken the place of `more` and `further`."""


class Change(NamedTuple):
    """A change to one node inside a subgraph."""

    path: str
    entry: Item

    def lapses_with(self, swapped: Collection[str]) -> bool:
        """Whether an installed graph wrote this change for the former type of a swapped node."""
        name, _, inner = self.path.partition("/")
        is_constant = not any((item.text or "").startswith("$") for item in items_in(self.entry))
        return (
            name in swapped and is_installed(self.entry.place.origin) and bool(inner or is_constant)
        )


@dataclass(frozen=True)
class NodeEntry:
    place: Place
    type: Item | None
    inputs: dict[str, Item]
    params: dict[str, Item]
    old_inputs: dict[str, Item] = field(default_factory=dict)
    """The wiring of a node that this one replaced; it holds for the ports they share."""
    when: Item | None = None
    role: Role | None = None
    inner: tuple[Change, ...] = ()
    each: dict[str, Item] = field(default_factory=dict)

    @property
    def wiring(self) -> dict[str, Item]:
        return _rewired(self.old_inputs, self.inputs)

    @property
    def references(self) -> list[Item]:
        written = (*self.wiring.values(), *filter(None, [self.when, self.each.get("of")]))
        return [reference for item in written for reference in listed(item)]

    @property
    def settings(self) -> list[Item]:
        """The node's parameter values, and the changes inside it."""
        keys = (item for key, item in self.each.items() if key != "of")
        return [*self.params.values(), *keys, *(change.entry for change in self.inner)]

    @property
    def type_parameter(self) -> str:
        """The graph parameter that chooses its type, if one does."""
        written = (self.type and self.type.in_file and self.type.text) or ""
        return written[1:] if written.startswith("$") else ""


@dataclass
class Entries:
    """A graph's nodes and parameters."""

    paths: list[Path] = field(default_factory=list)
    """The files that the graph extends, and then its own."""
    params: dict[str, Item] = field(default_factory=dict)
    nodes: dict[str, NodeEntry] = field(default_factory=dict)
    dropped: dict[str, NodeEntry | None] = field(default_factory=dict)
    """The nodes that were taken away, and the inputs, as None."""
    migration_notes: list[Problem] = field(default_factory=list)

    def drop(self, name: str, place: Place | None = None) -> None:
        entry = self.nodes.pop(name)
        self.dropped[name] = replace(entry, place=place or entry.place)

    def set_params(self, values: Mapping[str, Item]) -> list[str]:
        """Set the parameters, and return the nodes with a role whose type this swaps.

        What an installed graph sets for a role's usual type is not meant for another type.
        """
        swapped = []
        for name, entry in self.nodes.items():
            old, new = (params.get(entry.type_parameter) for params in (self.params, values))
            if entry.role and old and new and old.value != new.value:
                self.nodes[name] = _without_constants(entry)
                swapped.append(name)
        self.params |= values
        return swapped


def _without_constants(entry: NodeEntry) -> NodeEntry:
    def stays(item: Item) -> bool:
        return not is_installed(item.place.origin) or (item.text or "").startswith("$")

    return replace(
        entry,
        params={name: item for name, item in entry.params.items() if stays(item)},
        inner=tuple(change for change in entry.inner if stays(change.entry)),
        inputs={port: item for port, item in entry.inputs.items() if stays(item)},
        old_inputs=entry.wiring,
    )


def listed(item: Item) -> list[Item]:
    """The references of an input, which has one or a list of them."""
    if not isinstance(item.value, list):
        return [item]
    return [replace(inner, home=inner.home or item.home) for inner in item.value]


def _rewired(old: dict[str, Item], new: dict[str, Item]) -> dict[str, Item]:
    wiring = old | new
    for port in (port for port in NOW_LISTS if port in old and port in new):
        if isinstance(new[port].value, list):
            wiring = {k: v for k, v in wiring.items() if k in new or k not in OLD_LIST_PORTS}
        elif new[port].is_first and isinstance(old[port].value, list):
            wiring[port] = replace(old[port], value=[new[port], *old[port].value[1:]])
    return wiring


def source_name(item: Item | None) -> str:
    """The node or input that a reference names."""
    named = re.match(rf"\s*(?:previous\s*\(\s*)*({PATH})", (item and item.text) or "")
    return named[1] if named else ""


def items_in(item: Item) -> Iterator[Item]:
    """The item, and all that are nested in it."""
    yield item
    if item.in_file and isinstance(item.value, dict | list):
        for inner in item.value.values() if isinstance(item.value, dict) else item.value:
            yield from items_in(inner)


def parameter_change(key: str, value: Item) -> Change:
    """The change that `node.parameter` or `node.each.key` stands for."""
    path, _, name = key.rpartition(".")
    section = "each" if path.endswith(".each") else "params"
    values = Item({name: value}, value.place, value.key)
    entry = replace(values, value={section: values}, is_optional=value.is_optional)
    return Change(path.removesuffix(".each"), entry)


class Editor:
    """Applies entries to a graph's nodes, and reports those that are misshapen."""

    def __init__(self, problems: list[Problem]) -> None:
        self.problems = problems

    def report(self, place: Place, message: str) -> None:
        self.problems.append(Problem(place, message))

    def mapping(self, item: Item | None, what: str) -> dict[str, Item]:
        if item is None or item.value is None:
            return {}
        if isinstance(item.value, dict):
            return item.value
        self.report(item.place, f"`{what}` must be a mapping, as in `{what}: {{name: value}}`.")
        return {}

    def known(self, entries: dict[str, Item], keys: Collection[str], what: str) -> dict[str, Item]:
        for key, item in entries.items():
            if key not in keys:
                self.report(item.key, f"unknown {what} '{key}'. {suggest(key, keys)}")
        return {key: item for key, item in entries.items() if key in keys}

    def nothing_to_drop(self, name: str, item: Item, what: str) -> None:
        message = f"{what} '{name}' is empty, and no extended graph has one of that name to drop."
        self.report(item.key, f"{message} Fill it in or remove it.")

    def change(self, graph: Entries, change: Change, prefix: str = "") -> None:
        """`prefix` is the graph's own place in the top graph, for messages."""
        path, item = change
        if _is_setting(item) and (moved := new_path(graph.paths, path, graph.nodes)):
            if not item.in_file:
                self.report(item.place, f"node '{prefix}{path}' is now '{prefix}{moved}'.")
                return
            path = moved
        name, _, rest = path.partition("/")
        old = graph.nodes.get(name)
        if old is None and (rest or (_is_setting(item) and (prefix or not item.in_file))):
            if not item.is_optional:
                self.problems.append(NoSuchNode(item.key, "", prefix + path))
        elif old and rest:
            graph.nodes[name] = replace(old, inner=(*old.inner, Change(rest, item)))
        elif item.value is None:
            graph.drop(name, item.key) if old else self.nothing_to_drop(prefix + name, item, "node")
        elif not isinstance(item.value, dict):
            self.report(
                item.place, f"node '{prefix}{name}' must be a mapping: {{type: ..., inputs: ...}}."
            )
            graph.nodes[name] = NodeEntry(item.key, None, {}, {})
        else:
            self._merge(graph, name, item, prefix)

    def _merge(self, graph: Entries, name: str, item: Item, prefix: str) -> None:
        keys, old = self.known(item.value, NODE_KEYS, "node key"), graph.nodes.get(name)
        kind, inputs = keys.get("type"), self.mapping(keys.get("inputs"), "inputs")
        written = self.mapping(keys.get("params"), "params")
        params = {key: value for key, value in written.items() if "." not in key}
        if old is None:
            if kind is None:
                self.report(item.key, f"node '{name}' has no `type`. Add one.")
            new = NodeEntry(item.key, kind, inputs, params, role=role_of(name, kind and kind.value))
            graph.dropped.pop(name, None)
        elif kind is None or kind.value in _spellings(old, graph):
            new = replace(old, inputs=_rewired(old.inputs, inputs), params=old.params | params)
        else:
            new = NodeEntry(item.key, kind, inputs, params, old.wiring, old.when, old.role)
        each = self._each(old.each if old else {}, keys.get("each"))
        graph.nodes[name] = replace(new, when=keys.get("when", new.when), each=each)
        for key in (key for key in written if "." in key):
            self.change(graph, parameter_change(f"{name}/{key}", written[key]), prefix)

    def _each(self, old: dict[str, Item], item: Item | None) -> dict[str, Item]:
        """A variant changes the keys that it names, and removes all with `each: null`."""
        if item is None or item.value is None:
            return {} if item else old
        keys = old | self.known(entries_of(item), EACH_KEYS, "key of `each`")
        if "of" in keys and isinstance(item.value, dict):
            return keys
        example = f"`each: {{of: {item.text or 'people'}}}`"
        self.report(item.key, f"`each` must name its tracks or detections, as in {example}.")
        return old


@dataclass(frozen=True, slots=True)
class NoSuchNode(Problem):
    """An unknown node. The message is written once all nodes are known, to suggest one."""

    path: str


def _is_setting(entry: Item) -> bool:
    return isinstance(entry.value, dict) and "type" not in entry.value


def _spellings(entry: NodeEntry, graph: Entries) -> list[object]:
    """The node's type as it is written, and as the graph parameter gives it."""
    return [item.value for item in (entry.type, graph.params.get(entry.type_parameter)) if item]
