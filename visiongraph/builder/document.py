"""Turns the builder's statements into the document that a file would hold."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from ..errors import Place
from ..graph.file import FORMAT_VERSION
from .files import Keys

KEYWORDS = "(keywords)"
"""The key of a node's keyword arguments, until its type tells inputs from parameters."""
_ORDER = "description", "extends", "inputs", "params", "stages", "nodes", "cuts", "outputs"
_SECTIONS = "inputs", "nodes", "outputs"


@dataclass(frozen=True)
class Statement:
    """One value of the document, and the user's line that gave it."""

    keys: tuple[str, ...]
    value: Any
    place: Place


def document_of(
    statements: list[Statement],
    inherited: Mapping[str, Collection[str]],
    ports: Mapping[str, set[str]],
) -> dict[str, Any]:
    """Build the document. `inherited` has the parent's names, and `ports` each node's inputs."""
    is_variant = any(statement.keys == ("extends",) for statement in statements)
    document: dict[str, Any] = {} if is_variant else {section: {} for section in _SECTIONS}
    for statement in statements:
        keys, value, holder = _resolved_keys(statement, ports), statement.value, document
        for key in keys[:-1]:
            holder[key] = holder.get(key) or {}
            holder = holder[key]
        if keys[2:] == ("type",) and holder.get("type", value) != value:
            _forget_old_type(holder, ports.get(keys[1], set()))
        is_node_or_type = keys[0] == "nodes" and keys[2:] in ((), ("type",))
        if is_node_or_type and (not value or holder.get("type") != value):
            _forget_inner_nodes(document["nodes"], keys[1])
        holder[keys[-1]] = value
        is_drop = value is None and len(keys) == 2 and keys[0] in _SECTIONS
        if is_drop and keys[1] not in inherited.get(keys[0], ()):
            del holder[keys[1]]
        if keys[0] == "stages" or (is_drop and keys[0] == "nodes"):
            _leave_other_stages(document, keys)
    if "stages" in document:
        stages = document["stages"]
        document["stages"] = {title: list(names) for title, names in stages.items() if names}
    return {"version": FORMAT_VERSION} | {key: document[key] for key in _ORDER if key in document}


def _resolved_keys(statement: Statement, ports: Mapping[str, set[str]]) -> tuple[str, ...]:
    """File a keyword under `inputs` or `params`. Only names can be wired to an input."""
    keys, value = statement.keys, statement.value
    if KEYWORDS not in keys:
        return keys
    values = value if value and isinstance(value, list) else [value]
    is_input = keys[3] in ports.get(keys[1], ()) and all(isinstance(v, str | None) for v in values)
    return *keys[:2], "inputs" if is_input else "params", keys[3]


def _forget_old_type(node: dict[str, Any], ports: set[str]) -> None:
    """Drop the parameters, and the wiring of ports that the new type lacks, as a variant does."""
    node.pop("params", None)
    node["inputs"] = {port: wire for port, wire in node.get("inputs", {}).items() if port in ports}


def _forget_inner_nodes(nodes: dict[str, Any], part: str) -> None:
    for path in [path for path in nodes if path.startswith(f"{part}/")]:
        del nodes[path]


def _leave_other_stages(document: dict[str, Any], keys: tuple[str, ...]) -> None:
    for title, names in document.get("stages", {}).items():
        if keys[:2] != ("stages", title):
            names.pop(keys[-1], None)


def place_of(statements: list[Statement], keys: Keys) -> Place | None:
    """Find the last line of Python that set these keys, or else the most similar ones."""

    def similarity(statement: Statement) -> tuple[int, bool]:
        stated = statement.keys
        if KEYWORDS in stated and len(keys) > 2 and keys[2] in ("inputs", "params"):
            stated = (*stated[:2], str(keys[2]), *stated[3:])
        pairs = zip(stated, keys, strict=False)
        shared = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
        return shared, stated[-1] == "type"

    best = max(reversed(statements), key=similarity, default=None)
    return best.place if best and similarity(best)[0] >= min(len(keys) or 1, 2) else None
