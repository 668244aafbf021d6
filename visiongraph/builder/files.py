"""Graph files that exist only in memory, whose errors are reported at their lines of Python."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..errors import GraphError, InputError, Place, Problem
from ..graph.access import Access
from ..graph.build import assemble
from ..graph.loading import build_file
from ..graph.located import DEEPEST, Item, parse
from ..graph.mend import Draft
from ..graph.model import Block, Graph
from ..graph.writing import document_text
from ..node import Node
from ..node.function import node_of
from ..node.params import Share
from ..node.registry import installed_nodes

Keys = tuple[str | int, ...]
"""The path of keys to a value in a document."""
Found = TypeVar("Found", bound=Problem)


@dataclass
class MemoryFile:
    document: dict[str, Any]
    place_of: Callable[[Keys], Place]

    @cached_property
    def text(self) -> str:
        return document_text(self.document)

    def keys_at(self, place: Place) -> Keys:
        """Return the path to the innermost key or value that begins at `place`."""
        root = parse(self.text, Path(place.origin), [])
        items = _walk(root, ()) if place != root.place else ()
        paths = (keys for keys, item in items if place in (item.place, item.key))
        return max(paths, key=len, default=())


def _walk(item: Item, keys: Keys) -> Iterator[tuple[Keys, Item]]:
    entries = item.value if isinstance(item.value, dict) else {}
    if entries and next(iter(entries.values())).key == item.place:
        # A block mapping begins at its first key, but an error there is about the mapping.
        item = replace(item, place=item.key)
    yield keys, item
    for key, inner in enumerate(item.value) if isinstance(item.value, list) else entries.items():
        yield from _walk(inner, (*keys, key))


class MemoryFiles(Access):
    """In-memory graph files. Their relative paths start from the current folder."""

    def __init__(self, classes: Mapping[str, type] | None = None) -> None:
        self.files: dict[Path, MemoryFile] = {}
        self.types: dict[str, Any] = dict(classes or {})
        """The classes and functions that the files refer to, by name."""

    def free_path(self, stem: str) -> Path:
        """Make an unused file name. Its brackets keep it apart from the user's real files."""
        names = (f"({stem}{f'-{n}' if n > 1 else ''}).yaml" for n in range(1, len(self.files) + 2))
        return next(Path(name) for name in names if Path(name) not in self.files)

    def find(self, name: str, folder: Path) -> Path:
        return folder / name if folder / name in self.files else super().find(name, folder)

    def text(self, path: Path) -> str:
        return self.files[path].text if path in self.files else super().text(path)

    @property
    def classes(self) -> dict[str, type]:
        return {n: t if isinstance(t, type) else node_of(t) for n, t in self.types.items()}

    def name_of(self, kind: Any) -> str:
        """Return the name of a class or function in the files, registering it if it is new."""
        is_node = isinstance(kind, type) and issubclass(kind, Node)
        known = installed_nodes() if is_node and kind.__module__ != "__main__" else {}
        for name, other in (*self.types.items(), *known.items()):
            if other is kind:
                return name
        stem = kind.__name__.strip("<>")
        names = (f"{stem}_{n}" if n > 1 else stem for n in range(1, len(self.types) + 2))
        self.types[name := next(name for name in names if name not in self.types)] = kind
        return name

    def blocks(self, path: Path) -> dict[str, Block]:
        """Return the nodes and subgraphs that can be built so far."""
        try:
            return assemble(path, {}, self.classes, self)[0].blocks
        except InputError:
            return {}

    def build(
        self, path: Path, settings: Mapping[str, Any], advise: Callable[[Draft], str]
    ) -> Graph:
        try:
            graph = build_file(path, settings, self.classes, self, advise=advise)
        except GraphError as error:
            raise self.at_their_calls(error) from None
        graph.name, graph.doubts = "graph", [*map(self._relocated, graph.doubts)]
        graph.files = [file for file in graph.files if file not in self.files]
        return graph

    def at_their_calls(self, error: GraphError) -> GraphError:
        return GraphError(map(self._relocated, error.problems), error.mend)

    def _relocated(self, problem: Found) -> Found:
        if file := self.files.get(Path(problem.place.origin)):
            return replace(problem, place=file.place_of(file.keys_at(problem.place)))
        return problem


def is_type(value: Any) -> bool:
    """Whether it is a class or a function, and so can be named."""
    return isinstance(value, type) or hasattr(value, "__code__")


def as_data(value: Any, name_of: Callable[[Any], str], depth: int = 0) -> Any:
    """Convert a Python value to what a graph file can hold, or raise InputError."""
    if depth > DEEPEST:
        raise InputError(f"this nests more than {DEEPEST} deep. Does it hold itself?")
    if isinstance(value, Enum | np.ndarray | np.generic):
        value = value.value if isinstance(value, Enum) else value.tolist()
    if isinstance(value, Mapping):
        return {str(key): as_data(inner, name_of, depth + 1) for key, inner in value.items()}
    if isinstance(value, list | tuple | range | set | frozenset):
        return [as_data(inner, name_of, depth + 1) for inner in value]
    if isinstance(value, os.PathLike):
        # Without a folder, it could pass for the name of a graph or a model.
        path = Path(value)
        return path.as_posix() if path.parent != Path() else f"./{path}"
    if isinstance(value, Share):
        return repr(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if is_type(value):
        return name_of(value)
    raise InputError(
        f"a graph cannot hold a {type(value).__name__}. Give a number, text, a path, or a list or "
        "dictionary of them. Your own node can get anything else from its module."
    )


def build_dict(
    document: Mapping[str, Any], settings: Mapping[str, Any], classes: Mapping[str, type]
) -> Graph:
    """Build a graph from a dictionary shaped like a file. Errors are located by their keys."""

    def place_of(keys: Keys) -> Place:
        return Place("graph" + "".join(f"[{key!r}]" for key in keys))

    def advise(draft: Draft) -> str:
        lines = "".join(f"\n  {name!r}: {entry!r}," for name, entry in draft.new_values.items())
        return f"To mend it, merge these entries into graph['nodes']:{lines}"

    files = MemoryFiles(classes)
    data = as_data(document, files.name_of)
    if not data:
        raise InputError("the dictionary is empty. A graph has `inputs`, `nodes` and `outputs`.")
    files.files[path := files.free_path("graph")] = MemoryFile(data, place_of)
    return files.build(path, settings, advise)
