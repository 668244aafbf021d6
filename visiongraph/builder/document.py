"""Turns the builder's statements into the document that a file would hold."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import Place
from .files import Keys

KEYWORDS = "(keywords)"
"""Holds a node's keyword arguments until its type tells which are inputs and which parameters."""
_ORDER = (
    "version",
    "description",
    "extends",
    "inputs",
    "params",
    "stages",
    "nodes",
    "cuts",
    "outputs",
)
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
    """`inherited` has the names in the parent's sections, and `ports` each node's inputs."""
    is_variant = any(statement.keys == ("extends",) for statement in statements)
    document: dict[str, Any] = {} if is_variant else {section: {} for section in _SECTIONS}
    for statement in statements:
        keys, value, holder = _sorted_in(statement, ports), statement.value, document
        for key in keys[:-1]:
            holder[key] = holder.get(key) or {}
            holder = holder[key]
        if keys[2:] == ("type",) and holder.get("type", value) != value:
            _forget_old_type(holder, ports.get(keys[1], set()))
        if (
            keys[0] == "nodes"
            and keys[2:] in ((), ("type",))
            and (not value or holder.get("type") != value)
        ):
            _forget_inner_nodes(document["nodes"], keys[1])
        holder[keys[-1]] = value
        is_drop = value is None and len(keys) == 2 and keys[0] in _SECTIONS
        if is_drop and keys[1] not in inherited.get(keys[0], ()):
            del holder[keys[1]]
        if keys[0] == "stages" or (is_drop and keys[0] == "nodes"):
            _leave_other_stages(document, keys)
    if "stages" in document:
        document["stages"] = {title: list(own) for title, own in document["stages"].items() if own}
    return {key: document[key] for key in _ORDER if key in document}


def _sorted_in(statement: Statement, ports: Mapping[str, set[str]]) -> tuple[str, ...]:
    """Only names can be wired, so any other value is for a parameter of the input's name."""
    keys = statement.keys
    if KEYWORDS not in keys:
        return keys
    values = (
        statement.value
        if statement.value and isinstance(statement.value, list)
        else [statement.value]
    )
    is_input = keys[3] in ports.get(keys[1], ()) and all(isinstance(v, str | None) for v in values)
    return *keys[:2], "inputs" if is_input else "params", keys[3]


def _forget_old_type(node: dict[str, Any], ports: set[str]) -> None:
    """As in a variant, only the wiring of the ports that both types have is kept."""
    node.pop("params", None)
    node["inputs"] = {port: own for port, own in node.get("inputs", {}).items() if port in ports}


def _forget_inner_nodes(nodes: dict[str, Any], part: str) -> None:
    for path in [path for path in nodes if path.startswith(f"{part}/")]:
        del nodes[path]


def _leave_other_stages(document: dict[str, Any], keys: tuple[str, ...]) -> None:
    for title, names in document.get("stages", {}).items():
        if keys[:2] != ("stages", title):
            names.pop(keys[-1], None)


def place_of(statements: list[Statement], keys: Keys) -> Place | None:
    """The last line that said something about these keys, or else about the nearest ones."""

    def likeness(statement: Statement) -> tuple[int, bool]:
        own = statement.keys
        if KEYWORDS in own and len(keys) > 2 and keys[2] in ("inputs", "params"):
            own = (*own[:2], str(keys[2]), *own[3:])
        pairs = zip(own, keys, strict=False)
        shared = next((n for n, (a, b) in enumerate(pairs) if a != b), min(len(own), len(keys)))
        return shared, own[-1] == "type"

    best = max(reversed(statements), key=likeness, default=None)
    return best.place if best and likeness(best)[0] >= min(len(keys) or 1, 2) else None
