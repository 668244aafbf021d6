"""The record of what has moved in installed graphs: `moved.json` in the package that has them.

Each section but `graphs` and `declared` is by graph, and holds for that graph's variants too.

- `graphs`: the successor of each graph that is gone, or null.
- `nodes`: the new path of each node that has moved.
- `references`: the node to read in place of one that is still there, but gives something else.
- `added`: the names that have come since, which a user's own node may have had.
- `outputs`: the node to read in place of an output that is gone.
- `cuts`: the name and type of the node that found the cuts, in a graph that no longer does.
- `declared`: the parameters that a graph had in format 2.
- `params`: the old default of each parameter whose default has changed or gone.
"""

import json
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ..text import read_text
from .catalog import installed_graphs

_RECORD = "moved.json"


@cache
def _records() -> dict[str, dict[str, Any]]:
    """The record's sections, merged over all packages."""
    packages = {path.parents[name.count("/")] for name, path in installed_graphs().items()}
    sections: dict[str, dict[str, Any]] = {}
    for record in sorted(path for package in packages if (path := package / _RECORD).is_file()):
        for section, entries in json.loads(read_text(record)).items():
            sections.setdefault(section, {}).update(entries)
    return sections


def recorded(section: str) -> dict[str, Any]:
    return _records().get(section, {})


def recorded_for(section: str, paths: Sequence[Path]) -> dict[str, Any]:
    """What a section says of a graph, given its file and those that it extends."""
    by_path = {installed_graphs().get(name): value for name, value in recorded(section).items()}
    return {key: value for path in paths for key, value in by_path.get(path, {}).items()}


def why_gone(name: object) -> str:
    """The message for a graph that no longer exists. It is empty for any other name."""
    if name not in recorded("graphs"):
        return ""
    successor = recorded("graphs")[name]
    advice = f"Use '{successor}'." if successor else "Remove its node, and read that node's input."
    return f"the graph '{name}' is gone. {advice}"


def moved_to(moves: dict[str, str], path: str) -> str | None:
    """The new path of a node that has moved, or that lies in a subgraph that has."""
    outer = path
    while outer and outer not in moves:
        outer = outer.rpartition("/")[0]
    return moves[outer] + path.removeprefix(outer) if outer else None


def new_path(paths: Sequence[Path], path: str, present: Collection[str]) -> str | None:
    """As `moved_to`, unless the old name is among the `present` ones, and so means a node today."""
    moves = {old: new for old, new in recorded_for("nodes", paths).items() if old not in present}
    moved = moved_to(moves, path)
    return moved if moved != path else None
