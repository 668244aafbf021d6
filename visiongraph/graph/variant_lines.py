"""The lines that a new variant offers. Each repeats what the variant inherits."""

import math
from pathlib import Path
from typing import Any

from .access import ON_DISK
from .build import assemble
from .entries import NodeEntry
from .file import read_graph_file
from .located import Item
from .model import Graph
from .writing import flow


def variant_lines(source: Path) -> dict[str, list[str]]:
    """The lines for `params`, for `nodes`, and for an `example` of a change inside a part."""
    file, graph = read_graph_file(source, []), assemble(source, {}, {}, ON_DISK)[0]
    blocks, lines = graph.blocks, {}
    for name, entry in file.nodes.items():
        changes = _changes(name, entry)
        dropped = ", ".join(path for path, keys in changes.items() if not keys)
        # A line for a node that does not run, or a port that it lacks, would be refused.
        for path, keys in ((path, keys) for path, keys in changes.items() if path in blocks):
            wired = blocks[path].links
            keys["inputs"] = {p: item for p, item in keys.get("inputs", {}).items() if p in wired}
            remark = f"  # without {dropped}" * bool(dropped and path == name)
            lines[path] = f"{path}: {flow({k: v for k, v in keys.items() if v})}{remark}"
    params = [f"{name}: {flow(item)}" for name, item in file.params.items()]
    return {"params": params, "nodes": list(lines.values()), "example": _example(graph, lines)}


def _changes(name: str, entry: NodeEntry) -> dict[str, dict[str, Any]]:
    """The keys of a node and of those changed inside it, by path. A dropped one has none."""
    keys = {"type": entry.type, "inputs": entry.wiring, "params": _required(entry.params)}
    changes: dict[str, dict[str, Any]] = {name: keys | {"when": entry.when, "each": entry.each}}
    for inner, change in entry.inner:
        path, written = f"{name}/{inner}", change.value or {}
        old = changes.get(path, {}) if written and "type" not in written else {}
        changes[path] = old | {
            key: old.get(key, {}) | _required(item.value) if isinstance(item.value, dict) else item
            for key, item in written.items()
        }
    return changes


def _required(items: dict[str, Item]) -> dict[str, Item]:
    return {name: item for name, item in items.items() if not item.is_optional}


def _example(graph: Graph, taken: dict[str, str]) -> list[str]:
    """A number that a node inside a part has by default. Nodes with a role come first."""
    lines = (
        f"{node.name}: {flow({'params': {name: value}})}"
        for node in sorted(graph.nodes.values(), key=lambda node: node.slot is None)
        for name, value in node.params.items()
        if node.name not in taken and f"${node.name}.*" not in "".join(taken.values())
        if name not in node.given and type(value) in (int, float) and math.isfinite(value)
    )
    return list(lines)[:1]
