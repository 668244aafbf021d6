"""Parameters: declared once, with their range and help, and checked by pydantic."""

import math
import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, get_args, get_origin

import numpy as np
from pydantic import Field, PydanticUserError, TypeAdapter, ValidationError
from pydantic_core import to_jsonable_python

from ..errors import ContractError
from .types import alternatives, type_name

_SIGNS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}


@dataclass(frozen=True)
class Declared:
    """What `Param(...)` leaves in a class body or a signature."""

    default: Any
    bounds: dict[str, Any]
    doc: str
    per_input: bool
    """Whether the value refers to one particular input, as a track's id does."""


class Share(float):
    """A number that was written as a percentage: `80%` is 0.8, and any node can take it as that.

    A node that has a scale to go by, as that of a detector's scores, takes it as a share of that.
    """

    def __repr__(self) -> str:
        return f"{100 * self:g}%"


def _as_share(value: Any) -> Share | None:
    if isinstance(value, str) and (number := re.fullmatch(r"(\d+\.?\d*) ?%", value)):
        return Share(f"{number[1]}e-2")
    return value if isinstance(value, Share) else None


def Param(
    default: Any = ...,
    *,
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    lt: float | None = None,
    doc: str = "",
    per_input: bool = False,
) -> Any:
    """Declare a node's parameter. Its annotation is its type; with no default it is required.

    `ge`, `gt`, `le` and `lt` bound a number. `doc` should say what raising the value does.
    `per_input` marks a value that refers to one particular input, so a batch cannot set it.
    """
    bounds = {"ge": ge, "gt": gt, "le": le, "lt": lt}
    return Declared(default, {k: v for k, v in bounds.items() if v is not None}, doc, per_input)


@dataclass(frozen=True)
class Parameter(Declared):
    """A declared parameter joined with its name and type."""

    name: str
    type: Any

    @property
    def required(self) -> bool:
        return self.default is ...

    @property
    def kinds(self) -> set[Any]:
        """The types that a value other than None may have."""
        return set(alternatives(self.type)) - {NoneType}

    @property
    def choices(self) -> tuple[Any, ...]:
        """The allowed values of a bool or Literal parameter; empty for any other type."""
        if self.type is bool:
            return False, True
        return get_args(self.type) if get_origin(self.type) is Literal else ()

    @property
    def words(self) -> list[Any]:
        """The Literal values that the parameter takes, perhaps beside other types."""
        return [w for kind in self.kinds if get_origin(kind) is Literal for w in get_args(kind)]

    @cached_property
    def adapter(self) -> TypeAdapter[Any]:
        if self.bounds and not self.kinds <= {int, float}:
            raise ContractError(
                f"parameter '{self.name}' has bounds, which only a number can have. "
                "Check its elements in `check_params`."
            )
        bounded: Any = Annotated[self.type, Field(**self.bounds)]
        try:
            return TypeAdapter(bounded)
        except PydanticUserError:
            raise ContractError(
                f"parameter '{self.name}' has type {type_name(self.type)}, which a graph file "
                "cannot hold. Use numbers, text, booleans, paths, or lists and dicts of them."
            ) from None

    @property
    def allowed(self) -> str:
        """The type and range in a few words, such as "float, >= 0, <= 1"."""
        if get_origin(self.type) is Literal:
            return "one of " + ", ".join(map(str, get_args(self.type)))
        limits = [f"{_SIGNS[key]} {value:g}" for key, value in self.bounds.items()]
        return ", ".join([type_name(self.type), *limits])

    def validate(self, value: Any) -> Any:
        """Convert a value to the parameter's type, or raise a ValueError that names the range."""
        refusal = f"parameter '{self.name}' cannot be {value!r}: it takes {self.allowed}"
        if isinstance(value, bool) and self.kinds <= {int, float}:
            raise ValueError(refusal)
        share = _as_share(value) if float in self.kinds and str not in self.kinds else None
        if share is not None:
            self.validate(float(share))
            return share
        is_list = {get_origin(kind) for kind in self.kinds} - {Literal} == {list}
        if is_list and type(value) in (str, int) and value not in self.words:
            # As in classes=person.
            value = [value]
        try:
            checked = self.adapter.validate_python(deepcopy(value))
        except ValidationError as error:
            if self.doc and "tuple" in self.allowed and "[" in self.allowed.partition("[")[2]:
                # For nested tuples, the doc explains more than the type does.
                raise ValueError(
                    f"parameter '{self.name}' cannot be {value!r}. It takes this: "
                    f"{self.doc.rstrip('.')}"
                ) from None
            first = error.errors()[0]
            inside = "".join(f"[{step}]" for step in first["loc"])
            detail = f" ({self.name}{inside}: {first['msg']})" if inside else ""
            raise ValueError(refusal + detail) from None
        if isinstance(checked, float) and math.isnan(checked):
            raise ValueError(refusal)
        return checked


def plain(value: Any) -> Any:
    """A parameter's value as JSON or YAML can hold it."""
    if isinstance(value, float) and (isinstance(value, Share) or not math.isfinite(value)):
        return repr(value) if isinstance(value, Share) else str(value)
    return to_jsonable_python(value, inf_nan_mode="strings", fallback=repr)


def leaves(value: Any) -> Iterator[Any]:
    """Yield each element of a value's nested collections, or else the value itself."""
    if isinstance(value, dict | list | tuple | set | frozenset):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from leaves(inner)
    else:
        yield value


def map_leaves(value: Any, kind: type | UnionType, change: Callable[[Any], Any]) -> Any:
    """Copy nested lists, tuples and dictionaries, and change each element of this kind."""
    if type(value) in (list, tuple):
        return type(value)(map_leaves(inner, kind, change) for inner in value)
    if type(value) is dict:
        return {key: map_leaves(inner, kind, change) for key, inner in value.items()}
    return change(value) if isinstance(value, kind) else value


def without_numpy(value: Any) -> Any:
    """Replace NumPy's numbers and arrays, also nested ones, with Python's numbers and lists."""
    return map_leaves(value, np.generic | np.ndarray, lambda array: array.tolist())
