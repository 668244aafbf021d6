"""Writes the files of a graph that was built in code to disk, so that they load from there."""

import re
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any

from ..errors import InputError, Place, file_errors
from ..graph.catalog import installed_graphs
from ..graph.located import Item
from ..graph.model import Graph
from ..graph.writing import document_text
from ..paths import expanded, seen_from
from ..text import read_text, write_text
from .files import Keys, MemoryFiles
from .sources import importable_file, module_text

_MADE_HERE = "# Written by Graph.save, which may replace it.\n"


def save_files(files: MemoryFiles, top: Path, graph: Graph, target: Path) -> None:
    """Write the files that build `graph`. Every check is made before anything is written."""
    target = expanded(target)
    if target.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"cannot save a graph as {target}. End the name in .yaml.")
    names = {
        path: target.with_name(f"{target.stem}-{path.stem.strip('()')}.yaml")
        for path in files.files
    }
    names[top] = target
    code = target.with_name(re.sub(r"\W", "_", target.stem) + "_nodes.py")
    modules = {importable_file(name, kind) or code for name, kind in files.types.items()}
    copied = {name: kind for name, kind in files.types.items() if not importable_file(name, kind)}
    texts = {code: _MADE_HERE + module_text(copied)} if copied else {}
    imports = sorted(seen_from(target.parent, module) for module in modules)
    for path, document in _rebased(files, graph, names, target).items():
        start = {k: v for k, v in document.items() if k in ("version", "description", "extends")}
        text = document_text(start | ({"imports": imports} if imports else {}) | document)
        texts[names[path]] = _MADE_HERE * (path != top) + text
    if target.resolve() in {file.resolve() for file in graph.files}:
        raise InputError(
            f"the graph is built on {target}, so it cannot replace it. Choose another name."
        )
    with file_errors(f"cannot write {target}"):
        for path in texts.keys() - {target}:
            if path.exists() and not read_text(path).startswith(_MADE_HERE):
                raise InputError(
                    f"saving would replace your {path}. Choose another name for the graph."
                )
        target.parent.mkdir(parents=True, exist_ok=True)
        for path, text in texts.items():
            write_text(path.resolve(), text)


def _rebased(
    files: MemoryFiles, graph: Graph, names: dict[Path, Path], target: Path
) -> dict[Path, dict[str, Any]]:
    """The documents, with each relative path as it is seen from their new folder."""
    documents = {path: deepcopy(file.document) for path, file in files.files.items()}
    locations: set[tuple[Path, Keys]] = {
        (path, ("extends",)) for path in documents if _is_file(documents[path].get("extends"))
    }
    for place in _places_of_paths(graph):
        if (path := Path(place.origin)) in files.files:
            locations.add((path, files.files[path].keys_at(place)))
    for path, keys in locations:
        holder: Any = documents[path]
        for key in keys[:-1]:
            holder = holder[key]
        if not expanded(written := Path(holder[keys[-1]])).is_absolute():
            holder[keys[-1]] = seen_from(target.parent, names.get(written, written))
    return documents


def _is_file(name: str | None) -> bool:
    return name is not None and name not in installed_graphs()


def _places_of_paths(graph: Graph) -> Iterator[Place]:
    for node in graph.nodes.values():
        if node.each:
            yield from _places_of_paths(node.each.body)
            continue
        for name, item in node.given.items():
            yield from _paths_in(item, node.params[name])
    yield from (block.chosen_at for block in graph.subgraphs.values() if _is_file(block.type_name))


def _paths_in(item: Item, value: Any) -> Iterator[Place]:
    if isinstance(value, Path):
        yield item.place
    elif isinstance(item.value, list) and isinstance(value, list | tuple):
        for inner, element in zip(item.value, value, strict=False):
            yield from _paths_in(inner, element)
    elif isinstance(item.value, dict) and isinstance(value, dict):
        for inner, element in zip(item.value.values(), value.values(), strict=False):
            yield from _paths_in(inner, element)
