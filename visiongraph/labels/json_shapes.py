"""Parses JSON, and validates it against a format's schema."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from ..errors import InputError
from .rows import refusal

T = TypeVar("T")
_TYPE = re.compile(r"^_|[-\[]|^(str|int)$")
_adapter = cache(TypeAdapter[Any])
Number = Annotated[float, Field(allow_inf_nan=False, gt=-1e15, lt=1e15)]
Count = Annotated[int, Field(gt=-(2**53), lt=2**53)]
Id = Annotated[int, Field(gt=-(2**63), lt=2**63 - 1)]


def parsed(text: str, path: Path, line: int = 1) -> Any:
    """Parse JSON that starts on this line of the file. An error names its line and column."""
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON: {error.msg.lower()} at column {error.colno}"
        raise refusal(path, line + error.lineno - 1, cause) from None
    except (RecursionError, ValueError):
        raise refusal(path, line, "this JSON nests too deep, or has an endless number") from None


def shaped(content: Any, kind: type[T], where: str) -> T:
    try:
        checked: T = _adapter(kind).validate_python(content)  # type: ignore[arg-type]
    except ValidationError as error:
        first = error.errors()[0]
        # For a union, pydantic's location includes the member type that it tried.
        path = [s for s in first["loc"] if not _TYPE.search(str(s))]
        steps = (f"[{s}]" if isinstance(s, int) else f".{s}" for s in path)
        place = "".join(steps).lstrip(".")
        found = "" if first["type"] == "missing" else f", but is {first['input']!r:.40}"
        cause = "is missing" if first["type"] == "missing" else first["msg"].removeprefix("Input ")
        raise InputError(f"{where}: {place or 'it'} {cause}{found}.") from None
    return checked
