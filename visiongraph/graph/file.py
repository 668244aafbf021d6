"""One graph file's sections, checked for shape and merged with the file that it extends."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import GraphError, InputError, Place, Problem, suggest
from .access import ON_DISK, Access
from .budget import Budget
from .located import Item, parse
from .stages import merged_stages

FORMAT_VERSION = 2
STRICT_VERSION = 2
"""From this version on, a graph that cannot work is refused, and not only warned of."""
DEEPEST_INCLUDE = 30
NAME = r"\w[\w-]*"
_TEXTS = ("description", "group", "if_no_tracks")
_SECTIONS = ("imports", "inputs", "params", "stages", "nodes", "cuts", "outputs", "offers")
_KEYS = ("version", *_TEXTS, "extends", *_SECTIONS)
NODE_KEYS = ("type", "inputs", "params", "when", "optional_inputs", "optional_params")


@dataclass(frozen=True)
class NodeEntry:
    place: Place
    type: Item | None
    inputs: dict[str, Item]
    params: dict[str, Item]
    old_inputs: dict[str, Item] = field(default_factory=dict)
    """The wiring of a node that this one replaced; it holds for the ports they share."""
    when: Item | None = None
    optional_inputs: dict[str, Item] = field(default_factory=dict)
    """They hold where the type has such an input, and the source such an output."""
    optional_params: dict[str, Item] = field(default_factory=dict)
    """They hold where the type has such a parameter."""

    @property
    def references(self) -> list[Item]:
        """Those without which it may not run."""
        return [*(self.old_inputs | self.inputs).values(), *filter(None, [self.when])]


@dataclass
class GraphFile:
    version: int = 1
    description: str = ""
    group: str = ""
    """Where `visiongraph graphs` lists it. As the version, it is not inherited."""
    if_no_tracks: str = ""
    paths: list[Path] = field(default_factory=list)
    """Its own, and those of the files that it extends."""
    imports: list[Item] = field(default_factory=list)
    inputs: dict[str, Item] = field(default_factory=dict)
    params: dict[str, Item] = field(default_factory=dict)
    nodes: dict[str, NodeEntry] = field(default_factory=dict)
    outputs: dict[str, Item] = field(default_factory=dict)
    offers: dict[str, Item] = field(default_factory=dict)
    """Further outputs, which it has only as a subgraph."""
    cuts: Item | None = None
    stages: dict[str, list[str]] = field(default_factory=dict)
    dropped: dict[str, NodeEntry | None] = field(default_factory=dict)
    """The nodes that a variant has taken away, and the inputs, as None."""


def read_graph_file(
    path: Path,
    problems: list[Problem],
    chain: tuple[Path, ...] = (),
    access: Access = ON_DISK,
    budget: Budget | None = None,
) -> GraphFile:
    """The file's content. A GraphError means that nothing more can be checked in it."""
    return _FileReader(problems, access, budget or Budget(path)).read(path, (*chain, path))


def find_included(item: Item, chain: tuple[Path, ...], access: Access) -> Path:
    """The graph that `item` names, from inside the files in `chain`."""
    try:
        path = access.find(str(item.value), item.place.folder)
    except InputError as error:
        raise GraphError([Problem(item.place, str(error))]) from None
    access.admit(item, path)
    if path.resolve() in [link.resolve() for link in chain]:
        loop = " -> ".join(link.name for link in (*chain, path))
        raise GraphError([Problem(item.place, f"a file includes itself: {loop}. Break the chain.")])
    if len(chain) > DEEPEST_INCLUDE:
        raise GraphError([Problem(item.place, f"graphs nest more than {DEEPEST_INCLUDE} deep.")])
    return path


class _FileReader:
    def __init__(self, problems: list[Problem], access: Access, budget: Budget) -> None:
        self._problems, self._access, self._budget = problems, access, budget

    def _report(self, place: Place, message: str) -> None:
        self._problems.append(Problem(place, message))

    def read(self, path: Path, chain: tuple[Path, ...]) -> GraphFile:
        root = parse(text := self._access.text(path), path, self._problems)
        self._budget.spend(text)
        self._budget.spend_on(root)
        if not isinstance(root.value, dict):
            found = "is empty" if root.value is None else "is not a graph"
            message = f"this file {found}. A graph file has `inputs`, `nodes` and `outputs`."
            raise GraphError([Problem(root.place, message)])
        version = _version(root.value.get("version"))
        top = self._known(root.value, _KEYS, "key")
        if "extends" in top:
            base = find_included(top["extends"], chain, self._access)
            graph = self.read(base, (*chain, base))
        else:
            graph = GraphFile()
            for key in ("inputs", "nodes", "outputs"):
                if key not in top:
                    self._report(root.place, f"the key `{key}` is missing. Add it.")
        graph.paths.append(path)
        inherited = graph.dropped | dict.fromkeys(graph.inputs) | graph.nodes
        graph.version = version
        graph.group = self._text(top["group"], "`group`").strip() if "group" in top else ""
        if "description" in top:
            graph.description = self._text(top["description"], "`description`").strip()
        if "if_no_tracks" in top:
            graph.if_no_tracks = " ".join(self._text(top["if_no_tracks"], "`if_no_tracks`").split())
        graph.cuts = top.get("cuts", graph.cuts)
        graph.imports += self._imports(top.get("imports"))
        graph.params |= self._named(top.get("params"), "params")
        self._merge(graph.inputs, self._named(top.get("inputs"), "inputs"), "input")
        self._merge(graph.outputs, self._named(top.get("outputs"), "outputs"), "output")
        self._merge(graph.offers, self._named(top.get("offers"), "offers"), "offer")
        for name, item in self._named(top.get("nodes"), "nodes").items():
            self._merge_node(graph.nodes, name, item)
        kept = {*graph.inputs, *graph.nodes}
        graph.dropped = {name: entry for name, entry in inherited.items() if name not in kept}
        _drop_orphans(graph, str(path))
        stages = self._mapping(top.get("stages"), "stages")
        graph.stages = merged_stages(
            graph.stages, stages, graph.nodes, graph.dropped, self._problems
        )
        return graph

    def _text(self, item: Item, what: str) -> str:
        if item.text is None:
            self._report(item.place, f"{what} must be text. Put it in quotes.")
        return item.text or ""

    def _imports(self, item: Item | None) -> list[Item]:
        if item is None or item.value is None:
            return []
        listed = item.value if isinstance(item.value, list) else [item]
        return [entry for entry in listed if self._text(entry, "an entry of `imports`")]

    def _mapping(self, item: Item | None, what: str) -> dict[str, Item]:
        if item is None or item.value is None:
            return {}
        if isinstance(item.value, dict):
            return item.value
        self._report(item.place, f"`{what}` must be a mapping, as in `{what}: {{name: value}}`.")
        return {}

    def _known(self, entries: dict[str, Item], keys: Collection[str], what: str) -> dict[str, Item]:
        for key, item in entries.items():
            if key not in keys:
                self._report(item.key, f"unknown {what} '{key}'. {suggest(key, keys)}")
        return {key: item for key, item in entries.items() if key in keys}

    def _named(self, item: Item | None, what: str) -> dict[str, Item]:
        entries = self._mapping(item, what)
        for name, entry in entries.items():
            if not re.fullmatch(NAME, name):
                self._report(entry.key, f"'{name}' is not a name. Use letters, digits, _ and -.")
        return {name: entry for name, entry in entries.items() if re.fullmatch(NAME, name)}

    def _merge(self, base: dict[str, Item], changes: dict[str, Item], what: str) -> None:
        for name, item in changes.items():
            if item.value is not None:
                base[name] = item
            elif base.pop(name, None) is None:
                self._nothing_to_drop(name, item, what)

    def _nothing_to_drop(self, name: str, item: Item, what: str) -> None:
        message = f"{what} '{name}' is empty, and no extended graph has one of that name to drop."
        self._report(item.key, f"{message} Fill it in or remove it.")

    def _merge_node(self, nodes: dict[str, NodeEntry], name: str, item: Item) -> None:
        old = nodes.get(name)
        if item.value is None:
            if nodes.pop(name, None) is None:
                self._nothing_to_drop(name, item, "node")
            return
        if not isinstance(item.value, dict):
            self._report(
                item.place, f"node '{name}' must be a mapping: {{type: ..., inputs: ...}}."
            )
            nodes[name] = NodeEntry(item.key, None, {}, {})
            return
        keys = self._known(item.value, NODE_KEYS, "node key")
        kind = keys.get("type")
        inputs = self._mapping(keys.get("inputs"), "inputs")
        params = self._mapping(keys.get("params"), "params")
        if old is None:
            if kind is None:
                self._report(item.key, f"node '{name}' has no `type`. Add one.")
            nodes[name] = NodeEntry(item.key, kind, inputs, params)
        elif kind is None or (old.type is not None and kind.value == old.type.value):
            changed = replace(old, type=kind or old.type, inputs=old.inputs | inputs)
            nodes[name] = replace(changed, params=old.params | params)
        else:
            nodes[name] = NodeEntry(item.key, kind, inputs, params, old.old_inputs | old.inputs)
        old = old or nodes[name]
        nodes[name] = replace(
            nodes[name],
            when=keys.get("when", old.when),
            optional_inputs=old.optional_inputs
            | self._mapping(keys.get("optional_inputs"), "optional_inputs"),
            optional_params=old.optional_params
            | self._mapping(keys.get("optional_params"), "optional_params"),
        )


def source_name(item: Item | None) -> str:
    """The node or input that a reference names."""
    named = re.match(rf"\s*(?:previous\s*\(\s*)*({NAME})", (item and item.text) or "")
    return named[1] if named else ""


def _drop_orphans(graph: GraphFile, origin: str) -> None:
    """An inherited node goes too if it reads what was dropped and nothing needs it.

    So does any output but the first. A variant thus keeps working when its parent gains something
    that the variant's author never saw.
    """

    def is_stale(item: Item) -> bool:
        return item.place.origin != origin and source_name(item) in graph.dropped

    further = list(graph.outputs)[1:]
    graph.outputs = {n: i for n, i in graph.outputs.items() if n not in further or not is_stale(i)}
    needed: set[str] = set()
    pending = [*map(source_name, graph.outputs.values())]
    pending += [name for name, entry in graph.nodes.items() if entry.place.origin == origin]
    while pending:
        if (name := pending.pop()) in graph.nodes and name not in needed:
            needed.add(name)
            pending += map(source_name, graph.nodes[name].references)
    while orphans := {
        name: entry
        for name, entry in graph.nodes.items()
        if name not in needed
        and any(map(is_stale, (*entry.references, *entry.optional_inputs.values())))
    }:
        graph.dropped |= orphans
        graph.nodes = {name: entry for name, entry in graph.nodes.items() if name not in orphans}
    graph.offers = {name: item for name, item in graph.offers.items() if not is_stale(item)}
    if graph.cuts and is_stale(graph.cuts):
        graph.cuts = None


def _version(version: Item | None) -> int:
    if version is None or version.value is None:
        return 1
    written = re.fullmatch(r"\+?([0-9]{1,9})(\.0*)?", (version.text or "").strip())
    number = int(written[1]) if written else 0
    if 1 <= number <= FORMAT_VERSION:
        return number
    if number:
        message = (
            f"graph format version {number} is unknown; this visiongraph reads up to "
            f"version {FORMAT_VERSION}. Upgrade visiongraph, or correct the number."
        )
    else:
        message = (
            "`version` is that of the file format, and must be a whole number from 1 to "
            f"{FORMAT_VERSION}. Write `version: {FORMAT_VERSION}`."
        )
    raise GraphError([Problem(version.place, message)])
