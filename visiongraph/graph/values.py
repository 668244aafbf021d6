"""Turns the parameter values written in a graph into the values that a node gets."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import Place, Problem, suggest
from ..node.base import create
from ..node.params import Parameter, leaves, map_leaves
from ..paths import expanded
from .catalog import is_installed
from .entries import NodeEntry, items_in
from .located import Item, bare
from .model import PlacedNode

UNKNOWN = object()
"""Stands for a value whose mistake has been reported already."""


def substitute(item: Item, params: dict[str, Item], problems: list[Problem]) -> Item:
    """The item with each `$name` replaced by that graph parameter. `$$` is a plain `$`."""
    value = item.value
    if not item.in_file:
        return item
    if isinstance(value, dict):
        return replace(item, value={k: substitute(v, params, problems) for k, v in value.items()})
    if isinstance(value, list):
        return replace(item, value=[substitute(inner, params, problems) for inner in value])
    if not isinstance(value, str) or not value.startswith("$"):
        return item
    name = value[1:]
    if name.startswith("$"):
        return replace(item, value=name, text=name)
    if name in params:
        return replace(params[name], key=item.key, is_optional=item.is_optional)
    hint = suggest(name, params) if params else "Declare it under `params`."
    problems.append(Problem(item.place, f"unknown graph parameter '{name}'. {hint}"))
    return replace(item, value=UNKNOWN)


def names_read(entries: Iterable[NodeEntry]) -> set[str]:
    """The graph parameters that these nodes name."""
    written = (item for entry in entries for item in (entry.type, *entry.settings) if item)
    texts = (inner.text or "" for item in written for inner in items_in(item) if inner.in_file)
    return {text[1:] for text in texts if text.startswith("$")}


def set_params(node: PlacedNode, given: dict[str, Item], problems: list[Problem]) -> None:
    """Give the node every parameter's checked value, and report those that are wrong."""
    known = node.spec.params
    for name, item in given.items():
        if name not in known:
            hint = suggest(name, known)
            if name in vars(node.spec.cls):
                hint = f"To make it one, declare `{name}: TYPE = Param(DEFAULT)`."
            problems.append(Problem(item.key, f"{node} has no parameter '{name}'. {hint}"))
    for name, parameter in known.items():
        if name in given:
            _set_given(node, parameter, given[name], problems)
        elif parameter.required:
            message = f"{node} needs parameter '{name}' ({parameter.allowed}). Add it to `params`."
            problems.append(Problem(node.place, message))
        else:
            node.params[name] = _anchor(parameter.validate(parameter.default), Place(""))
    if len(node.params) == len(known):
        try:
            create(node.spec.cls, node.params)
        except Exception as error:
            problems.append(Problem(_to_blame(node, given), f"{node}: {error}"))


def _to_blame(node: PlacedNode, given: dict[str, Item]) -> Place:
    """Where to report values that do not fit together: at the user's setting, or the node."""
    outside = {
        name: item.place
        for name, item in given.items()
        if item.place.origin != node.place.origin and not is_installed(item.place.origin)
    }
    culprits = [place for name, place in outside.items() if _works_without(node, name)]
    others = outside.values() if is_installed(node.place.origin) else ()
    return next(iter([*culprits, *others]), node.place)


def _works_without(node: PlacedNode, name: str) -> bool:
    try:
        create(node.spec.cls, {n: value for n, value in node.params.items() if n != name})
    except Exception:
        return False
    return True


def _set_given(node: PlacedNode, parameter: Parameter, item: Item, problems: list[Problem]) -> None:
    value = bare(item)
    if any(leaf is UNKNOWN for leaf in leaves(value)):
        return
    # A label `010` or a file named `2024` is text, although YAML reads it as a number.
    if value is not None and item.text is not None and parameter.kinds <= {str, Path}:
        value = item.text
    try:
        node.params[parameter.name] = _anchor(parameter.validate(value), item.place)
    except ValueError as error:
        words = [choice for choice in parameter.choices if isinstance(choice, str)]
        hint = suggest(value, words) if words and isinstance(value, str) else ""
        message = f"node '{node.name}': {error}. {hint * hint.startswith('Did')}"
        problems.append(Problem(item.place, message.rstrip()))


def _anchor(value: Any, place: Place) -> Any:
    """Make paths relative to the file that names them."""
    return map_leaves(value, Path, lambda path: (place.folder / expanded(path)).absolute())
