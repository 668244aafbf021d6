"""Stateless nodes made from functions."""

import inspect
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ..errors import ContractError
from .base import Node
from .params import Declared, Param


def as_node(function: Callable[..., Any]) -> type[Node]:
    """Make a stateless node. Arguments with a default other than None are its parameters."""
    arguments = inspect.signature(function).parameters.values()
    params = [argument for argument in arguments if is_parameter(argument)]
    ports = [argument.name for argument in arguments if argument not in params]
    takes_list = any(argument.kind is argument.VAR_POSITIONAL for argument in arguments)
    if takes_list and any(param.kind is not param.KEYWORD_ONLY for param in params):
        raise ContractError("its parameters must come after the input that has a star.")

    def process(self: Node, /, *values: Any, **named: Any) -> Any:
        named |= {param.name: vars(self)[param.name] for param in params}
        if takes_list:
            return function(*values, **named)
        return function(**dict(zip(ports, values, strict=False)), **named)

    # `spec_of` follows this to read the ports from the function itself.
    process.__wrapped__ = function  # type: ignore[attr-defined]
    namespace: dict[str, Any] = {
        "__doc__": function.__doc__,
        "__module__": function.__module__,
        "__annotations__": {p.name: _type_of(p) for p in params if _type_of(p) is not p.empty},
        "_from_function": True,
        "stateless": True,
        "process": process,
    }
    for p in params:
        namespace[p.name] = p.default if isinstance(p.default, Declared) else Param(p.default)
    return type(function.__name__, (Node,), namespace)


node_of = lru_cache(maxsize=1024)(as_node)
"""A cached `as_node`, so that a function that a graph names always gives the same class."""


def is_parameter(argument: inspect.Parameter) -> bool:
    return argument.default is not None and argument.default is not argument.empty


def _type_of(param: inspect.Parameter) -> Any:
    if param.annotation is not param.empty or isinstance(param.default, Declared):
        return param.annotation
    return type(param.default)
