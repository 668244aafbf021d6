"""One graph file's sections, checked for shape and merged with the file that it extends."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import GraphError, InputError, Problem
from .access import ON_DISK, Access
from .budget import Budget
from .catalog import is_installed
from .entries import NAME, PATH, Change, Editor, Entries, source_name
from .located import Item, bare, parse
from .migration.keys import with_new_keys
from .migration.names import with_new_names
from .stages import merged_stages
from .values import names_read

FORMAT_VERSION = 3
DEEPEST_INCLUDE = 30
_TEXTS = ("description", "group", "if_no_tracks")
_SECTIONS = ("imports", "inputs", "params", "stages", "nodes", "cuts", "outputs")
_KEYS = ("version", *_TEXTS, "extends", *_SECTIONS)


@dataclass
class GraphFile(Entries):
    description: str = ""
    group: str = ""
    """The heading under which `visiongraph graphs` lists the graph. It is not inherited."""
    if_no_tracks: str = ""
    imports: list[Item] = field(default_factory=list)
    inputs: dict[str, Item] = field(default_factory=dict)
    outputs: dict[str, Item] = field(default_factory=dict)
    cuts: Item | None = None
    stages: dict[str, list[str]] = field(default_factory=dict)
    handed_down: set[str] = field(default_factory=set)
    """The parameters that no node named with `$` where they were declared. They go to its parts."""

    def forget_dropped(self, writer: Path | None = None) -> None:
        """The cuts and any further output go with their node, unless `writer` wrote them."""

        def is_stale(item: Item) -> bool:
            name = source_name(item).partition("/")[0]
            return item.place.origin != str(writer) and name in self.dropped

        further = list(self.outputs)[1:]
        self.outputs = {n: i for n, i in self.outputs.items() if not (n in further and is_stale(i))}
        self.cuts = None if self.cuts and is_stale(self.cuts) else self.cuts


def read_graph_file(
    path: Path,
    problems: list[Problem],
    chain: tuple[Path, ...] = (),
    access: Access = ON_DISK,
    budget: Budget | None = None,
) -> GraphFile:
    """The file's content. A GraphError means that nothing more can be checked in it."""
    return FileReader(problems, access, budget or Budget(path)).read(path, (*chain, path))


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


class FileReader(Editor):
    def __init__(self, problems: list[Problem], access: Access, budget: Budget) -> None:
        super().__init__(problems)
        self._access, self._budget = access, budget

    def document(self, path: Path, chain: tuple[Path, ...]) -> tuple[dict[str, Item], GraphFile]:
        """The file's keys in today's format, and the graph that it extends."""
        root = parse(text := self._access.text(path), path, self.problems)
        self._budget.spend(text)
        self._budget.spend_on(root)
        if not isinstance(root.value, dict):
            found = "is empty" if root.value is None else "is not a graph"
            message = f"this file {found}. A graph file has `inputs`, `nodes` and `outputs`."
            raise GraphError([Problem(root.place, message)])
        version = _version(root.value.get("version"))
        is_current = version == FORMAT_VERSION
        notes: list[Problem] = []
        keys = root.value if is_current else with_new_keys(root.value, notes)
        top = self.known(keys, _KEYS, "key")
        if "extends" in top:
            base = find_included(top["extends"], chain, self._access)
            graph = self.read(base, (*chain, base))
        else:
            graph = GraphFile()
            for key in (key for key in ("inputs", "nodes", "outputs") if key not in top):
                self.report(root.place, f"the key `{key}` is missing. Add it.")
        graph.migration_notes += notes
        return top if is_current else with_new_names(top, graph, version), graph

    def read(self, path: Path, chain: tuple[Path, ...]) -> GraphFile:
        top, graph = self.document(path, chain)
        graph.paths.append(path)
        graph.group = self._text(top["group"], "`group`").strip() if "group" in top else ""
        if "description" in top:
            graph.description = self._text(top["description"], "`description`").strip()
        if "if_no_tracks" in top:
            graph.if_no_tracks = " ".join(self._text(top["if_no_tracks"], "`if_no_tracks`").split())
        graph.cuts = top.get("cuts", graph.cuts)
        graph.imports += self._imports(top.get("imports"))
        params = self._named(top.get("params"), "params")
        declared = params.keys() - graph.params.keys()
        graph.set_params({name: _as_set(graph, name, item) for name, item in params.items()})
        inputs = set(graph.inputs)
        self._merge_named(graph.inputs, self._named(top.get("inputs"), "inputs"), "input")
        self._merge_named(graph.outputs, self._named(top.get("outputs"), "outputs"), "output")
        nodes = self._named(top.get("nodes"), "nodes", PATH)
        for name in sorted(nodes, key=lambda name: name.count("/")):
            self.change(graph, Change(name, nodes[name]))
        graph.handed_down |= declared - names_read(graph.nodes.values())
        graph.dropped |= dict.fromkeys(inputs - graph.inputs.keys() - graph.nodes.keys())
        graph.forget_dropped(path)
        stages = self.mapping(top.get("stages"), "stages")
        graph.stages = merged_stages(
            graph.stages, stages, graph.nodes, graph.dropped, self.problems
        )
        return graph

    def _text(self, item: Item, what: str) -> str:
        if item.text is None:
            self.report(item.place, f"{what} must be text. Put it in quotes.")
        return item.text or ""

    def _imports(self, item: Item | None) -> list[Item]:
        if item is None or item.value is None:
            return []
        listed = item.value if isinstance(item.value, list) else [item]
        return [entry for entry in listed if self._text(entry, "an entry of `imports`")]

    def _named(self, item: Item | None, what: str, pattern: str = NAME) -> dict[str, Item]:
        entries = self.mapping(item, what)
        for name, entry in entries.items():
            if not re.fullmatch(pattern, name):
                self.report(entry.key, f"'{name}' is not a name. Use letters, digits, _ and -.")
        return {name: entry for name, entry in entries.items() if re.fullmatch(pattern, name)}

    def _merge_named(self, base: dict[str, Item], changes: dict[str, Item], what: str) -> None:
        for name, item in changes.items():
            if item.value is not None:
                base[name] = item
            elif base.pop(name, None) is None:
                self.nothing_to_drop(name, item, what)


def _as_set(graph: GraphFile, name: str, item: Item) -> Item:
    """A default need not take effect, but what a user's variant changes must."""
    old = graph.params.get(name)
    if old is not None and old.is_default and bare(old) == bare(item):
        return old
    return replace(item, is_default=not graph.paths[1:] or is_installed(graph.paths[-1]))


def _version(version: Item | None) -> int | None:
    if version is None or version.value is None:
        return None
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
