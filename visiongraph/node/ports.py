"""Ports: the typed inputs and outputs of nodes and graphs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, TypeVar, get_args, get_origin

from ..messages import Tracks
from .qualities import Gives, Needs
from .types import classes_of, main_class, type_name

Mark = TypeVar("Mark")


class Columns:
    """Extra columns that an input port needs, or that an output port writes.

    `Annotated[Tracks, Columns("kalman_mean")]`. "$name" stands for that parameter's value.
    `internal` marks a node's working state, which tables and exports leave out. With
    `if_set`, they are there only if the parameter of that name is neither empty nor false.
    """

    def __init__(self, *names: str, internal: bool = False, if_set: str | None = None) -> None:
        self.names, self.internal, self.if_set = names, internal, if_set


class _Numbered:
    pass


class AsArray:
    """Marks a port that the node annotates `np.ndarray`, and whose values need converting."""


NumberedTracks = Annotated[Tracks, _Numbered()]
"""For an input: tracks that also have `public_ids`, the ids that the user sees in the results."""


@dataclass(frozen=True)
class Port:
    name: str
    type: Any
    optional: bool = False
    list_name: str = ""
    """The name of the list input that this port is an element of, if any."""

    @cached_property
    def kind(self) -> type:
        """The class of its values, or `object` if there are several."""
        return main_class(self.type)

    @cached_property
    def accepted(self) -> tuple[type, ...]:
        """The classes for `isinstance`."""
        return classes_of(self.type)

    @property
    def declaration(self) -> str:
        """The type as a graph file writes it."""
        name = type_name(self.type)
        name = name.removesuffix(" | None") if self.optional else name
        name = f"[{name}, ...]" if self.list_name else name
        return f"optional({name})" if self.optional else name

    @property
    def columns(self) -> tuple[str, ...]:
        """The extra columns as declared, "$name" included."""
        return tuple(name for mark in _marks(self.type, Columns) for name in mark.names)

    def internal_columns(self, params: Mapping[str, Any]) -> list[str]:
        """The working state of a node with these parameter values."""
        return _named((c for c in _marks(self.type, Columns) if c.internal), params)

    @cached_property
    def is_numbered(self) -> bool:
        return bool(_marks(self.type, _Numbered))

    @cached_property
    def is_array(self) -> bool:
        return bool(_marks(self.type, AsArray))

    @cached_property
    def gives(self) -> list[Gives]:
        return _marks(self.type, Gives)

    @cached_property
    def needs(self) -> list[Needs]:
        return _marks(self.type, Needs)

    def columns_for(self, params: Mapping[str, Any]) -> list[str]:
        """The extra columns of a node with these parameter values."""
        present = (c for c in _marks(self.type, Columns) if not c.if_set or params.get(c.if_set))
        return _named(present, params)


def _named(marks: Iterable[Columns], params: Mapping[str, Any]) -> list[str]:
    names = (name for mark in marks for name in mark.names)
    named = [params.get(name[1:]) if name.startswith("$") else name for name in names]
    return [column for column in named if column]


def main_ports(ports: Iterable[Port]) -> list[Port]:
    """Return the required ports, or the first port if none is required."""
    listed = list(ports)
    return [port for port in listed if not port.optional] or listed[:1]


def _marks(annotation: Any, kind: type[Mark]) -> list[Mark]:
    parts = get_args(annotation)
    if get_origin(annotation) is Annotated:
        return [part for part in parts if isinstance(part, kind)]
    return [mark for part in parts for mark in _marks(part, kind)]
