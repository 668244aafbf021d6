"""Finds the node types of installed packages, through their entry points."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from types import ModuleType

from ..errors import ContractError, InputError, log
from .base import Node
from .spec import NodeSpec, spec_of


@cache
def _entry_points() -> tuple[EntryPoint, ...]:
    return tuple(entry_points(group="visiongraph.nodes"))


def node_packages() -> list[str]:
    """The top-level packages that offer node types. None of them is imported."""
    return sorted({entry.module.partition(".")[0] for entry in _entry_points()})


def nodes_in(module: ModuleType) -> dict[str, type[Node]]:
    """Return the node classes that a module exports, by name."""
    names = getattr(module, "__all__", None) or [n for n in vars(module) if not n.startswith("_")]
    offered = {name: getattr(module, name) for name in names}
    return {
        name: value
        for name, value in offered.items()
        if isinstance(value, type) and issubclass(value, Node) and value is not Node
    }


@cache
def _role(role: str) -> dict[str, type[Node]]:
    """An entry point `role = module` offers the module's `SomeNode` as `role.some_node`."""
    found: dict[str, type[Node]] = {}
    for entry in _entry_points():
        if entry.name != role:
            continue
        try:
            module = entry.load()
        except (Exception, SystemExit) as error:
            log.warning("the node package %s does not load: %r", entry.value, error)
            continue
        for class_name, cls in nodes_in(module).items():
            name = f"{role}.{snake_case(class_name)}"
            if found.setdefault(name, cls) is not cls:
                raise InputError(
                    f"both {found[name].__module__} and {cls.__module__} offer node type '{name}'. "
                    "Uninstall one of them."
                )
    return found


def find_node(name: str) -> type[Node] | None:
    """Find an installed node type, importing only the packages of its role."""
    return _role(name.partition(".")[0]).get(name)


def installed_nodes() -> dict[str, type[Node]]:
    """Every installed node type, by name."""
    roles = {entry.name for entry in _entry_points()}
    return dict(sorted(item for role in roles for item in _role(role).items()))


def installed_specs() -> dict[str, NodeSpec]:
    return specs_of(installed_nodes())


def specs_of(classes: Mapping[str, type[Node]]) -> dict[str, NodeSpec]:
    """Return the spec of each node class, and leave out those that are declared wrongly."""
    specs = {}
    for name, cls in classes.items():
        with suppress(ContractError):
            specs[name] = spec_of(cls)
    return specs


def snake_case(name: str) -> str:
    """`KalmanPredict` as `kalman_predict`, and `HSVTable` as `hsv_table`."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name).lower()
