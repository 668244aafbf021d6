"""Finds graph files: by path, or by name in installed packages."""

import os
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from ..errors import InputError, log, suggest
from ..paths import expanded, is_file


@cache
def installed_graphs() -> dict[str, Path]:
    """Every YAML file under the packages of the `visiongraph.graphs` entry points, by name."""
    found: dict[str, Path] = {}
    # Ours come first, so that a plug-in cannot change what a built-in name means.
    for entry in sorted(
        entry_points(group="visiongraph.graphs"), key=lambda e: e.name != "builtin"
    ):
        try:
            folder = Path(next(iter(entry.load().__path__)))
        except Exception as error:
            log.warning("the graph package %s does not load: %r", entry.value, error)
            continue
        for path in folder.rglob("*.yaml"):
            name = path.relative_to(folder).with_suffix("").as_posix()
            if found.setdefault(name, path) != path:
                log.warning("the graph %s is hidden by %s. Rename it.", path, found[name])
    return dict(sorted(found.items(), key=lambda item: ("/" in item[0], item[0])))


def is_installed(file: str | Path) -> bool:
    return Path(file) in installed_graphs().values()


def looks_like_path(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml")) or name.startswith((".", "/", "~"))


def find_graph(name: str | Path, folder: Path = Path()) -> Path:
    """The file of an installed graph, or the one at a path relative to `folder`."""
    if isinstance(name, str) and not looks_like_path(name) and name in installed_graphs():
        return installed_graphs()[name]
    path = folder / expanded(name)
    if is_file(path):
        return path
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{path} is a folder, not a graph file.")
    if isinstance(name, Path) or looks_like_path(name):
        raise InputError(f"there is no graph file {path}.")
    raise InputError(f"unknown graph '{name}'. {suggest(name, installed_graphs())}")
