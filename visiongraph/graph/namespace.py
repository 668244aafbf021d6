"""The names of types that one graph file can use: built-in, installed and imported."""

import re
import traceback
from collections.abc import Mapping
from inspect import isfunction
from pathlib import Path
from typing import Any

from ..errors import Problem, suggest
from ..messages import MESSAGES
from ..node import Node
from ..node.function import node_of
from ..node.ports import Port
from ..node.registry import find_node, installed_nodes, nodes_in
from ..node.user_files import import_file
from ..paths import expanded, is_file
from .access import Access
from .catalog import installed_graphs
from .located import Item

INPUT_TYPES: dict[str, Any] = {
    kind.__name__: kind for kind in (*MESSAGES, bool, int, float, str, Any)
}


class Namespace:
    def __init__(
        self,
        imports: list[Item],
        given: Mapping[str, type],
        problems: list[Problem],
        access: Access,
    ) -> None:
        self._problems, self._access = problems, access
        self.nodes = {name: cls for name, cls in given.items() if issubclass(cls, Node)}
        self._classes: dict[str, Any] = dict(given)
        self._functions: dict[str, Any] = {}
        self._import_failed = False
        self.files: list[Path] = []
        for item in imports:
            self._import(item)

    def _import(self, item: Item) -> None:
        path = item.place.folder / expanded(item.text or "")
        self._access.admit(item, path)
        if is_file(path):
            try:
                module = import_file(path)
            except (Exception, SystemExit) as error:
                reason = _import_failure(error, path)
            else:
                self.files.append(path)
                self.nodes |= nodes_in(module)
                self._classes |= {n: v for n, v in vars(module).items() if isinstance(v, type)}
                self._functions |= {n: v for n, v in vars(module).items() if isfunction(v)}
                return
        else:
            reason = "there is no such file. The path starts from the graph file's folder."
        self._import_failed = True
        self._problems.append(Problem(item.place, f"cannot import {path}: {reason}"))

    def node_class(self, name: str) -> type[Node] | None:
        if name in self._functions and name not in self.nodes and name not in installed_graphs():
            return node_of(self._functions[name])
        return self.nodes.get(name) or find_node(name)

    def report_unknown_type(self, item: Item, role: str = "") -> None:
        name = str(item.value)
        if name in self._classes:
            hint = "That class must extend visiongraph.Node."
        elif self._import_failed and "." not in name:
            return  # It is probably in the file that failed.
        elif (part := f"parts/{name}-{role}") in installed_graphs():
            hint = f"Did you mean '{part}'?"
        else:
            hint = suggest(
                name, [*self.nodes, *self._functions, *installed_nodes(), *installed_graphs()]
            )
            if not hint.startswith("Did you"):
                hint = "`visiongraph nodes` lists the types; your own need `imports: [./file.py]`."
        self._problems.append(Problem(item.place, f"unknown node type '{name}'. {hint}"))

    def input_port(self, name: str, item: Item) -> Port:
        """The graph input declared as `Type` or `optional(Type)`."""
        written = str(item.value).strip() if item.text is not None else "..."
        optional = re.fullmatch(r"optional\(\s*(.*?)\s*\)", written)
        kind = optional[1] if optional else written
        known = INPUT_TYPES | self._classes
        if kind not in known and not self._import_failed:
            message = f"unknown input type '{kind}'. {suggest(kind, known)}"
            self._problems.append(Problem(item.place, message))
        return Port(name, known.get(kind, Any), optional=bool(optional))


def _import_failure(error: BaseException, path: Path) -> str:
    if isinstance(error, SyntaxError):
        return f"line {error.lineno}: {type(error).__name__}: {error.msg}"
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path.resolve())]
    where = f"line {lines[-1]}: " if lines else ""
    return f"{where}{type(error).__name__}: {error}"
