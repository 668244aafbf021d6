"""Stateless nodes made from functions."""

import inspect
from collections.abc import Callable
from typing import Any

from .base import Node
from .params import Declared


def as_node(function: Callable[..., Any]) -> type[Node]:
    """Make a stateless node. Arguments that default to `Param(...)` are its parameters."""
    arguments = inspect.signature(function).parameters.values()
    params = [argument for argument in arguments if isinstance(argument.default, Declared)]
    ports = [argument.name for argument in arguments if argument not in params]

    def process(self: Node, /, *values: Any, **named: Any) -> Any:
        named.update(zip(ports, values, strict=False))
        return function(**named, **{param.name: vars(self)[param.name] for param in params})

    # `spec_of` follows this to read the ports from the function itself.
    process.__wrapped__ = function  # type: ignore[attr-defined]
    namespace = {
        "__doc__": function.__doc__,
        "__module__": function.__module__,
        "__annotations__": {p.name: p.annotation for p in params if p.annotation is not p.empty},
        "_from_function": True,
        "stateless": True,
        "process": process,
        **{param.name: param.default for param in params},
    }
    return type(function.__name__, (Node,), namespace)
