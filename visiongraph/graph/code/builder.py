"""`visiongraph.Graph`: writes what a graph file would say, one call at a time."""

import builtins
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ...errors import ContractError, GraphError, InputError, Place, Problem, suggest
from ...node import Node
from ...node.function import node_of
from ...node.registry import find_node
from ...node.spec import spec_of
from ...node.types import alternatives, main_class
from .. import model
from ..build import assemble
from ..diagram import render
from ..doubts import warn_of_doubts
from ..entries import NODE_KEYS
from ..file import read_graph_file
from ..mend import Draft
from ..namespace import INPUT_TYPES
from .document import KEYWORDS, Statement, document_of, place_of
from .files import Keys, MemoryFile, MemoryFiles, as_data, is_type
from .saving import save_files

_NODE_KEYS = set(NODE_KEYS) - {"type"}


class Graph:
    """A graph that is built in code. `visiongraph.load` takes it as it takes a file.

    Nodes refer to each other by name, as in a file: "blobs", "skin.odds" or "previous(manage)".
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
        """As the keys of a file. An input whose type is like `Image | None` is optional."""
        self._place = _caller()
        self._statements: list[Statement] = []
        if not isinstance(inputs or {}, Mapping):
            _refuse(
                f"`inputs` is a dictionary. To start from a graph, write Graph(extends={inputs!r})."
            )
        if not isinstance(extends, Graph | str | os.PathLike | None):
            _refuse(
                "`extends` takes a graph's name, its path or a Graph, and not what `load` returns."
            )
        if isinstance(extends, Graph):
            self._statements = list(extends._statements)
        elif extends is not None:
            self._say(("extends",), extends)
        for name, kind in (inputs or {}).items():
            self._say(("inputs", name), kind)
        for name, value in (params or {}).items():
            self._say(("params", name), value)
        for key, text in (("description", description), ("cuts", cuts)):
            if text:
                self._say((key,), text)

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
        """
        if name in self._node_names():
            _refuse(f"there is a node '{name}' already. To alter it, call change({name!r}, ...).")
        return self._describe(name, type, given)

    def change(
        self,
        name: str,
        type: "str | os.PathLike[str] | Callable[..., Any] | Graph | None" = None,
        /,
        **given: Any,
    ) -> str:
        """Rewire a node, set its parameters or give it another type, as a variant file does."""
        self._require(name)
        return self._describe(name, type, given)

    def remove(self, name: str) -> None:
        """Take a node out. Those that read it must be changed too."""
        self._require(name)
        self._say(("nodes", name), None)

    def output(self, **sources: str | None) -> None:
        """Name the results, as in `graph.output(tracks="manage")`. None drops one."""
        for name, source in sources.items():
            self._say(("outputs", name), source)

    def stage(self, title: str, *nodes: str | Iterable[str]) -> None:
        """Put nodes under a title, for diagrams."""
        for node in (name for own in nodes for name in ([own] if isinstance(own, str) else own)):
            self._say(("stages", title, node), node)

    def check(self) -> None:
        """Raise a `GraphError` that lists every mistake, each at the line that made it."""
        warn_of_doubts(built(self, {}, {}))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Check it, and write it as YAML. Subgraphs and a script's own nodes go beside it."""
        files = MemoryFiles()
        top = self._write(files, "graph", ())
        save_files(files, top, files.build(top, {}, _advice), Path(path))

    def _repr_svg_(self) -> str | None:
        """For a notebook: the diagram of as much as there is."""
        files = MemoryFiles()
        with suppress(InputError):
            graph, _ = assemble(self._write(files, "graph", ()), {}, files.classes, files)
            graph.name = ""
            return render(graph, "svg").decode()
        return None

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            hint = " Load it first: visiongraph.load(graph).run(...)" * (name in ("run", "open"))
            raise AttributeError(f"a Graph has no '{name}'.{hint}")

    def __repr__(self) -> str:
        return f"Graph({', '.join(self._node_names())})"

    def _say(self, keys: tuple[str, ...], value: Any) -> None:
        place = _caller()
        is_code = isinstance(value, Graph) or is_type(value) or keys[0] == "inputs"
        try:
            # A copy, so that a list which changes later leaves the graph as it is.
            value = value if is_code else as_data(value, _no_code)
        except InputError as error:
            raise GraphError([Problem(place, f"'{keys[-1]}': {error}")]) from None
        self._statements.append(Statement(keys, value, place))

    def _describe(self, name: str, kind: Any, given: Mapping[str, Any]) -> str:
        if not isinstance(name, str):
            _refuse('a node\'s name comes first, as in add("blobs", "detect.blobs", mask="clean").')
        self._check_keywords(name, kind, given.keys() - _NODE_KEYS)
        before = len(self._statements)
        try:
            if kind is not None:
                self._say(("nodes", name, "type"), kind)
            for key, value in given.items():
                if key in _NODE_KEYS and isinstance(value, Mapping):
                    for inner, own in value.items():
                        self._say(("nodes", name, key, inner), own)
                else:
                    self._say(("nodes", name, *[KEYWORDS] * (key != "when"), key), value)
        except GraphError:
            del self._statements[before:]
            raise
        return name

    def _check_keywords(self, name: str, kind: Any, keywords: set[str]) -> None:
        """At once, where the type is a node's: a wrong keyword could not be taken back later."""
        said = [s.value for s in self._statements if s.keys == ("nodes", name, "type")]
        inherited = self._inherited().get("nodes", {}).get(name)
        kind = kind or (said[-1] if said else inherited and inherited.type and inherited.type.value)
        cls = (
            find_node(kind)
            if isinstance(kind, str)
            else node_of(kind)
            if inspect.isfunction(kind)
            else kind
        )
        if isinstance(cls, type) and issubclass(cls, Node):
            with suppress(ContractError):
                known = [*spec_of(cls).inputs, *spec_of(cls).params]
                for key in sorted(keywords - set(known)):
                    _refuse(
                        f"node '{name}' has no input or parameter '{key}'. {suggest(key, known)}"
                    )

    def _require(self, name: str) -> None:
        if name not in (names := self._node_names()):
            _refuse(f"there is no node '{name}'. {suggest(str(name), names)}")

    def _inherited(self) -> dict[str, Any]:
        """The extended graph's sections, by the keys that can be dropped from them."""
        parent = next((s for s in self._statements if s.keys == ("extends",)), None)
        if parent is None:
            return {}
        try:
            file = read_graph_file(MemoryFiles().find(str(parent.value), Path()), [])
        except GraphError:
            raise
        except InputError as error:
            raise GraphError([Problem(parent.place, str(error))]) from None
        return {"nodes": file.nodes, "inputs": file.inputs, "outputs": file.outputs}

    def _node_names(self) -> list[str]:
        names = dict.fromkeys(self._inherited().get("nodes", ()), True)
        for statement in (s for s in self._statements if s.keys[0] == "nodes"):
            names[statement.keys[1]] = len(statement.keys) > 2
        return [name for name, is_there in names.items() if is_there]

    def _write(self, files: MemoryFiles, stem: str, outer: tuple["Graph", ...]) -> Path:
        """Put its file, and those of its subgraphs, among `files`."""
        if self in outer:
            raise GraphError([Problem(self._place, "this graph is its own subgraph.")])
        path = files.free_path(stem)
        files.files[path] = MemoryFile({}, self._place_of)

        subgraphs: dict[int, str] = {}

        def spelled(value: Any, keys: tuple[str, ...]) -> Any:
            if isinstance(value, dict):
                return {key: spelled(inner, (*keys, key)) for key, inner in value.items()}
            if isinstance(value, Graph):
                if id(value) not in subgraphs:
                    subgraphs[id(value)] = f"./{value._write(files, keys[1], (*outer, self))}"
                return subgraphs[id(value)]
            return (
                _input_type(value, files) if keys[0] == "inputs" else as_data(value, files.name_of)
            )

        def write(ports: Mapping[str, set[str]]) -> None:
            document = document_of(self._statements, self._inherited(), ports)
            files.files[path] = MemoryFile(spelled(document, ()), self._place_of)

        # A first reading finds out which inputs the nodes have.
        write({})
        with suppress(InputError):
            blocks = assemble(path, {}, files.classes, files)[0].top_blocks
            write({name: set(block.inputs) for name, block in blocks.items()})
        return path

    def _place_of(self, keys: Keys) -> Place:
        return place_of(self._statements, keys) or self._place


def built(graph: Graph, settings: Mapping[str, Any], classes: Mapping[str, type]) -> model.Graph:
    files = MemoryFiles()
    files.types |= classes
    return files.build(graph._write(files, "graph", ()), settings, _advice)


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
    shell = getattr(builtins, "get_ipython", lambda: None)()
    cell = shell and shell.compile.format_code_name(info.filename)
    column = (info.positions and info.positions.col_offset) or 0
    return Place(" ".join(cell) if cell else info.filename, info.lineno, column + 1)
