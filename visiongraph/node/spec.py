"""Reads a node class into the description that checks, help and the scheduler all use."""

import inspect
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from ..errors import ContractError
from ..messages import Frame
from .base import Node, parameters_of
from .function import is_parameter
from .params import Parameter
from .ports import Port, main_ports
from .types import alternatives

_SUPPLIED = (Frame, np.random.Generator)


@dataclass(frozen=True)
class NodeSpec:
    cls: type[Node]
    arguments: tuple[Port, ...]
    """Every argument of `process` in order: ports, the frame tag and the generator."""
    keyword_only: tuple[str, ...]
    outputs: dict[str, Port]
    bundle: type | None
    """The NamedTuple that `process` returns, if it has several outputs."""
    params: dict[str, Parameter]
    holds_back: bool

    @property
    def inputs(self) -> dict[str, Port]:
        return {p.name: p for p in self.arguments if p.kind not in _SUPPLIED}

    @property
    def main_inputs(self) -> list[Port]:
        return main_ports(self.inputs.values())

    @property
    def lone_inputs(self) -> list[Port]:
        """The inputs that each suffice to run the node."""
        required = [port for port in self.inputs.values() if not port.optional]
        return [] if required[1:] else required or list(self.inputs.values())

    @property
    def list_port(self) -> str:
        """The input that takes a list, which `process` declares with a star."""
        return next((port.list_name for port in self.arguments if port.list_name), "")

    def with_list_of(self, length: int) -> "NodeSpec":
        """Return the spec with a port for each element of the list: `name`, `name 2` and so on."""
        arguments = [
            replace(port, name=f"{port.name} {number}") if number > 1 else port
            for port in self.arguments
            for number in range(1, 1 + (max(length, 1) if port.list_name else 1))
        ]
        return replace(self, arguments=tuple(arguments))

    @property
    def doc(self) -> str:
        return inspect.cleandoc(self.cls.__doc__ or "")

    @property
    def summary(self) -> str:
        return " ".join(self.doc.split("\n\n")[0].split())


def spec_of(cls: type[Node]) -> NodeSpec:
    """Read a class's ports and parameters. A ContractError says what to fix in it."""
    if "_spec" not in vars(cls):
        cls._spec = _read_spec(cls)
    spec: NodeSpec = cls._spec
    return spec


def _read_spec(cls: type[Node]) -> NodeSpec:
    if not hasattr(cls, "process"):
        raise ContractError("it has no `process` method.")
    function = inspect.unwrap(cls.process)
    hints = _hints(function)
    if "return" not in hints:
        raise ContractError(
            f"`{function.__name__}` needs a return annotation; use `-> None` for no output."
        )

    arguments = list(inspect.signature(function).parameters.values())
    if getattr(cls, "_from_function", False):
        arguments = [a for a in arguments if not is_parameter(a)]
    elif not isinstance(inspect.getattr_static(cls, "process"), staticmethod):
        arguments = arguments[1:]

    holds_back = cls.flush is not Node.flush
    result = _held_result(cls, hints["return"]) if holds_back else hints["return"]
    if not holds_back and inspect.isgeneratorfunction(function):
        raise ContractError("`process` yields, so the node needs `hold_back` and `flush` too.")
    bundle = result if _is_named_tuple(result) else None
    return NodeSpec(
        cls=cls,
        arguments=tuple(_input_port(argument, hints) for argument in arguments),
        keyword_only=tuple(a.name for a in arguments if a.kind is a.KEYWORD_ONLY),
        outputs=_output_ports(result, bundle),
        bundle=bundle,
        params=parameters_of(cls),
        holds_back=holds_back,
    )


def _hints(owner: Any) -> dict[str, Any]:
    try:
        return get_type_hints(owner, include_extras=True)
    except Exception as error:
        raise ContractError(
            f"cannot read the annotations of `{owner.__name__}`: {error}."
        ) from None


def _input_port(argument: inspect.Parameter, hints: dict[str, Any]) -> Port:
    name = argument.name
    if argument.kind is argument.VAR_KEYWORD:
        raise ContractError(f"`process` cannot take **{name}: give each input port a name.")
    if name not in hints:
        raise ContractError(f"input '{name}' needs a type, as in `{name}: Image`.")
    if argument.default is not argument.empty and argument.default is not None:
        raise ContractError(
            f"input '{name}' can only default to None. For a setting, declare "
            f"`{name}: TYPE = Param(DEFAULT)` in the class."
        )
    if argument.kind is argument.VAR_POSITIONAL:
        return Port(name, hints[name], NoneType in alternatives(hints[name]), list_name=name)
    return Port(name, hints[name], optional=argument.default is None)


def _held_result(cls: type[Node], annotation: Any) -> Any:
    if cls.stateless:
        raise ContractError("a node that holds results back cannot be stateless.")
    if get_origin(annotation) not in (Iterator, Iterable, Generator) or not get_args(annotation):
        raise ContractError("it defines `flush`, so `process` must yield: `-> Iterator[Tracks]`.")
    return get_args(annotation)[0]


def _is_named_tuple(cls: Any) -> bool:
    return isinstance(cls, type) and issubclass(cls, tuple) and hasattr(cls, "_fields")


def _output_ports(result: Any, bundle: type | None) -> dict[str, Port]:
    if bundle is not None:
        fields = _hints(bundle)
        return {name: Port(name, fields.get(name, Any)) for name in vars(bundle)["_fields"]}
    return {} if alternatives(result) == (NoneType,) else {"out": Port("out", result)}
