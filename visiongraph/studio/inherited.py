"""The nodes that a variant has from its parent, and how a change to one becomes an override."""

from typing import Any

from ..errors import InputError
from ..graph import Graph
from ..graph.entries import NodeEntry
from ..graph.file import read_graph_file
from ..graph.located import Item, bare, parse_option
from ..graph.writing import flow
from .changes import with_entries
from .document import Document
from .edits import MISSING, value_at, with_value


def inherited_nodes(document: Document, text: str, graph: Graph) -> dict[str, Any] | None:
    """Return each inherited node as a line of YAML, with the variant's changes merged in."""
    if graph.parent is None:
        return None
    now = document.entries(text).nodes
    inherited = read_graph_file(graph.parent, [], (), document.access(text)).nodes
    names = (name for name in inherited if name in now)
    return {"from": graph.parent.stem, "nodes": {name: flow(_written(now[name])) for name in names}}


def with_override(document: Document, text: str, name: str, typed: str) -> str:
    """Write an override of only what differs between the typed line and the node."""
    entry = document.entries(text).nodes.get(name)
    new = bare(parse_option(typed, name))
    if entry is None or not isinstance(new, dict):
        raise InputError(f"write '{name}' as {{type: ..., inputs: {{...}}, params: {{...}}}}.")
    old = bare(parse_option(flow(_written(entry)), name))
    if new.get("type") != old.get("type"):
        # Another type starts with its own parameters.
        text = with_value(text, ["nodes", name, "params"], MISSING)
        old.pop("params", None)
    for key in {**old, **new}:
        before, after = old.get(key), new.get(key)
        is_mapping = isinstance(before or after, dict) and isinstance(after or {}, dict)
        if not is_mapping or (key == "each" and not after):
            text = with_entries(text, {name: {key: after}}) if before != after else text
            continue
        before, after = before or {}, after or {}
        changed = {k: value for k, value in after.items() if before.get(k, MISSING) != value}
        text = with_entries(text, {name: {key: changed}})
        for gone in before.keys() - after.keys():
            text = _without(text, name, key, gone)
    return text


def _without(text: str, name: str, key: str, gone: str) -> str:
    keys = ["nodes", name, key, gone]
    if key.endswith("inputs") or key == "each":
        return with_value(text, keys, None)
    if value_at(text, keys) is MISSING:
        raise InputError(
            f"a variant cannot take the inherited '{gone}' away. Give it another value."
        )
    return with_value(text, keys, MISSING)


def _written(entry: NodeEntry) -> dict[str, Any]:
    inputs = entry.wiring if entry.role else entry.inputs
    wired = {port: item for port, item in inputs.items() if item.value is not None}
    parts: dict[str, Item | dict[str, Item] | None] = {
        "type": entry.type,
        "inputs": wired,
        "params": entry.params,
        "when": entry.when,
        "each": entry.each,
    }
    return {key: part for key, part in parts.items() if part}
