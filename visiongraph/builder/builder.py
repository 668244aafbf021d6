"""`visiongraph.Graph`: writes what a graph file would say, one call at a time."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ..diagram import render
from ..errors import ContractError, GraphError, InputError, Place, Problem, suggest
from ..graph import model
from ..graph.build import assemble
from ..graph.doubts import warn_of_doubts
from ..graph.entries import NODE_KEYS
from ..graph.file import GraphFile, read_graph_file
from ..graph.mend import Draft
from ..graph.namespace import INPUT_TYPES
from ..node import Node
from ..node.function import node_of
from ..node.registry import find_node
from ..node.spec import spec_of
from ..node.types import alternatives, main_class
from .cells import Cell, running_shell, warn_of_redefined
from .document import KEYWORDS, Statement, document_of, place_of
from .files import Keys, MemoryFile, MemoryFiles, as_data, is_type
from .saving import save_files

_NODE_KEYS = {*NODE_KEYS} - {"type"}


class Graph:
    """A graph that is built in code. `visiongraph.load` takes it as it takes a file.

    Nodes refer to each other by name, as in a file: "blobs", "skin.odds" or "previous(manage)".
    A node inside a part goes by its path, such as "tracker/manage".
    """

    def __init__(
        self,
        inputs: Mapping[str, Any] | None = None,
        *,
        extends: "str | os.PathLike[str] | Graph | None" = None,
        params: Mapping[str, Any] | None = None,
        description: str = "",
        cuts: str | None = None,
    ) -> None:
        """The arguments are a graph file's keys. An input typed like `Image | None` is optional."""
        self._place = _caller()
        self._statements: list[Statement] = []
        self._added: set[str] = set()
        self._cells: dict[str, Cell | None] = {}
        """Where each node was last added or removed."""
        if not isinstance(inputs or {}, Mapping):
            _refuse(
                f"`inputs` is a dictionary. To start from a graph, write Graph(extends={inputs!r})."
            )
        if not isinstance(extends, Graph | str | os.PathLike | None):
            _refuse(
                "`extends` takes a graph's name, its path or a Graph, and not what `load` returns."
            )
        if isinstance(extends, Graph):
            self._statements, self._added = [*extends._statements], {*extends._added}
        elif extends is not None:
            self._record(("extends",), extends)
        for name, kind in (inputs or {}).items():
            self._record(("inputs", name), kind)
        for name, value in (params or {}).items():
            self._record(("params", name), value)
        for key, text in (("description", description), ("cuts", cuts)):
            if text:
                self._record((key,), text)

    def add(
        self,
        name: str,
        type: "str | os.PathLike[str] | Callable[..., Any] | Graph",
        /,
        **given: Any,
    ) -> str:
        """Add a node, and return its name.

        `type` is a type's or graph's name, a path, a node class, a function or another `Graph`.
        The keywords are the node's inputs and parameters, or the keys that a file has for a node.
        In a notebook, it replaces a node of this name that an earlier run of a cell has added.
        """
        is_there = isinstance(name, str) and self._has(name)
        if is_there and not self._is_from_earlier_cell(name):
            _refuse(f"there is a node '{name}' already. To alter it, call change({name!r}, ...).")
        before = len(self._statements)
        self._added.add(self._record_node(name, type, given))
        if is_there:
            self._replace_node(name, before)
        self._cells[name] = Cell.running()
        return name

    def change(
        self,
        name: str,
        type: "str | os.PathLike[str] | Callable[..., Any] | Graph | None" = None,
        /,
        **given: Any,
    ) -> str:
        """Rewire a node, set its parameters or give it another type, as a variant file does."""
        self._require(name)
        return self._record_node(name, type, given)

    def remove(self, name: str) -> None:
        """Take a node out. Those that read it must be changed too."""
        if self._has(name) or not self._is_from_earlier_cell(name):
            self._require(name)
            self._record(("nodes", name), None)
        self._cells[name] = Cell.running()

    def output(self, **sources: str | None) -> None:
        """Name the results, as in `graph.output(tracks="manage")`. None drops one."""
        for name, source in sources.items():
            self._record(("outputs", name), source)

    def stage(self, title: str, *nodes: str | Iterable[str]) -> None:
        """Put nodes under a title, for diagrams."""
        for node in (name for n in nodes for name in ([n] if isinstance(n, str) else n)):
            self._record(("stages", title, node), node)

    def check(self) -> None:
        """Raise a `GraphError` that lists every mistake, each at the line that made it."""
        warn_of_doubts(built(self, {}, {}))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Check the graph and write it as YAML. Subgraphs and a script's nodes go beside it."""
        files = MemoryFiles()
        top = self._write(files)
        warn_of_redefined(files.types.values())
        save_files(files, top, files.build(top, {}, _advice), Path(path))

    def _repr_svg_(self) -> str | None:
        """Draw the graph for a notebook, even while it is incomplete."""
        files = MemoryFiles()
        with suppress(InputError):
            graph, _ = assemble(self._write(files), {}, files.classes, files)
            graph.name = ""
            return render(graph, "svg").decode()
        return None

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            hint = " Load it first: visiongraph.load(graph).run(...)" * (name in ("run", "open"))
            raise AttributeError(f"a Graph has no '{name}'.{hint}")

    def __repr__(self) -> str:
        return f"Graph({', '.join(self._node_names())})"

    def _record(self, keys: tuple[str, ...], value: Any) -> None:
        place = _caller()
        is_code = isinstance(value, Graph) or is_type(value) or keys[0] == "inputs"
        try:
            # A copy, so that a list which changes later leaves the graph as it is.
            value = value if is_code else as_data(value, _no_code)
        except InputError as error:
            raise GraphError([Problem(place, f"'{keys[-1]}': {error}")]) from None
        self._statements.append(Statement(keys, value, place))

    def _record_node(self, name: str, kind: Any, given: Mapping[str, Any]) -> str:
        if not isinstance(name, str):
            _refuse('a node\'s name comes first, as in add("blobs", "detect.blobs", mask="clean").')
        self._check_keywords(name, kind, given.keys() - _NODE_KEYS)
        if (each := given.get("each")) is not None and not (each and isinstance(each, Mapping)):
            example = {"of": each if each and isinstance(each, str) else "people"}
            _refuse(f"`each` must name its tracks or detections, as in each={example}.")
        before = len(self._statements)
        try:
            if kind is not None:
                self._record(("nodes", name, "type"), kind)
            for key, value in given.items():
                if key in _NODE_KEYS and isinstance(value, Mapping):
                    for inner, entry in value.items():
                        self._record(("nodes", name, key, inner), entry)
                else:
                    is_keyword = key not in ("when", "each")
                    self._record(("nodes", name, *[KEYWORDS] * is_keyword, key), value)
        except GraphError:
            del self._statements[before:]
            raise
        return name

    def _is_from_earlier_cell(self, name: str) -> bool:
        cell = self._cells.get(name)
        return cell is not None and cell.is_over()

    def _replace_node(self, name: str, first_new: int) -> None:
        """Put the newest statements in place of those that added this node and changed it."""
        old, new = self._statements[:first_new], self._statements[first_new:]
        start = max((n + 1 for n, s in enumerate(old) if s.keys == ("nodes", name)), default=0)
        own = [
            n
            for n, s in enumerate(old[start:], start)
            if s.keys[0] == "nodes" and f"{s.keys[1]}/".startswith(f"{name}/")
        ]
        place = min(own, default=first_new)
        later = [s for n, s in enumerate(old[place:], place) if n not in own]
        self._statements = [*old[:place], *new, *later]

    def _check_keywords(self, name: str, kind: Any, keywords: set[str]) -> None:
        """Refuse an unknown keyword of a node at once, since it could not be taken back later."""
        stated = [s.value for s in self._statements if s.keys == ("nodes", name, "type")]
        if keywords and not (kind := kind or next(reversed(stated), None)):
            kind = (block := self._blocks().get(name)) and block.type_name
        cls = find_node(kind) if isinstance(kind, str) else kind
        cls = node_of(cls) if inspect.isfunction(cls) else cls
        if isinstance(cls, type) and issubclass(cls, Node):
            with suppress(ContractError):
                spec = spec_of(cls)
                known = [*spec.inputs, *spec.params]
                for key in sorted(keywords.difference(known)):
                    hint = suggest(key, known)
                    _refuse(f"node '{name}' has no input or parameter '{key}'. {hint}")

    def _require(self, name: str) -> None:
        if not self._has(name):
            blocks = self._blocks()
            paths = [path for path in blocks if "/" in path and "/" in str(name)]
            alike = [path for path in blocks if path.endswith(f"/{name}")]
            hint = suggest(str(name), paths or self._node_names())
            hint = f"Did you mean {alike[0]!r}?" if alike else hint
            _refuse(f"there is no node '{name}'. {hint}")

    def _has(self, name: str) -> bool:
        return name in self._node_names() or ("/" in str(name) and name in self._blocks())

    def _blocks(self) -> dict[str, model.Block]:
        files = MemoryFiles()
        return files.blocks(self._write(files))

    def _base(self) -> GraphFile:
        """Read the graph that this one extends."""
        parent = next((s for s in self._statements if s.keys == ("extends",)), None)
        if parent is None:
            return GraphFile()
        files, path = MemoryFiles(), Path("(base).yaml")
        files.files[path] = MemoryFile(document_of([parent], {}, {}), lambda _: parent.place)
        try:
            return read_graph_file(path, [], (), files)
        except GraphError as error:
            raise files.at_their_calls(error) from None

    def _node_names(self) -> list[str]:
        names = dict.fromkeys(self._base().nodes, True)
        for statement in (s for s in self._statements if s.keys[0] == "nodes"):
            names[statement.keys[1]] = len(statement.keys) > 2
        return [name for name, is_there in names.items() if is_there]

    def _write(
        self, files: MemoryFiles, stem: str = "graph", outer: Sequence["Graph"] = ()
    ) -> Path:
        """Add this graph's file and those of its subgraphs to `files`, and return its path."""
        if self in outer:
            raise GraphError([Problem(self._place, "this graph is its own subgraph.")])
        path = files.free_path(stem)
        files.files[path] = MemoryFile({}, self._place_of)
        subgraphs: dict[int, str] = {}

        def to_data(value: Any, keys: tuple[str, ...]) -> Any:
            if isinstance(value, dict):
                return {key: to_data(inner, (*keys, key)) for key, inner in value.items()}
            if isinstance(value, Graph):
                if id(value) not in subgraphs:
                    subgraphs[id(value)] = f"./{value._write(files, keys[1], (*outer, self))}"
                return subgraphs[id(value)]
            if keys[0] == "inputs":
                return _input_type(value, files)
            return as_data(value, files.name_of)

        base = self._base()
        named = {s.keys[1] for s in self._statements if s.keys[0] == "nodes"}
        nodes = base.nodes.keys() | (named - self._added)
        inherited = {"nodes": nodes, "inputs": base.inputs.keys(), "outputs": base.outputs.keys()}

        def write(ports: Mapping[str, set[str]]) -> None:
            document = document_of(self._statements, inherited, ports)
            files.files[path] = MemoryFile(to_data(document, ()), self._place_of)

        # A first reading finds out which inputs the nodes have.
        write({})
        write({name: set(block.inputs) for name, block in files.blocks(path).items()})
        return path

    def _place_of(self, keys: Keys) -> Place:
        return place_of(self._statements, keys) or self._place


def built(graph: Graph, settings: Mapping[str, Any], classes: Mapping[str, type]) -> model.Graph:
    files = MemoryFiles(classes)
    top = graph._write(files)
    warn_of_redefined(files.types.values())
    return files.build(top, settings, _advice)


def _input_type(kind: Any, files: MemoryFiles) -> Any:
    if kind is None or isinstance(kind, str):
        return kind
    cls = Any if main_class(kind) is object else main_class(kind)
    name = cls.__name__ if INPUT_TYPES.get(cls.__name__) is cls else files.name_of(cls)
    return f"optional({name})" if type(None) in alternatives(kind) else name


def _no_code(value: Any) -> str:
    raise InputError(f"a list or a dictionary cannot hold {value.__name__}.")


def _advice(draft: Draft) -> str:
    calls = []
    for name, entry in draft.new_values.items():
        if entry is None:
            calls.append(f"graph.remove({name!r})")
            continue
        given = entry.get("inputs", {}) | entry.get("params", {})
        given |= {"each": entry["each"]} if "each" in entry else {}
        words = [repr(name), *([repr(entry["type"])] if "type" in entry else [])]
        words += [
            f"{k}={v!r}" if k.isidentifier() else f"params={ {k: v}!r}" for k, v in given.items()
        ]
        calls.append(f"graph.{'add' if 'type' in entry else 'change'}({', '.join(words)})")
    return "\n  ".join(["To mend it, add these calls:", *calls])


def _refuse(message: str) -> NoReturn:
    raise GraphError([Problem(_caller(), message)])


def _caller() -> Place:
    """The user's line that called into this file."""
    frame = inspect.currentframe()
    while frame and frame.f_back and frame.f_code.co_filename == __file__:
        frame = frame.f_back
    assert frame is not None
    info = inspect.getframeinfo(frame, 0)
    shell = running_shell()
    cell = shell and shell.compile.format_code_name(info.filename)
    column = (info.positions and info.positions.col_offset) or 0
    return Place(" ".join(cell) if cell else info.filename, info.lineno, column + 1)
