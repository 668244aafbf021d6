"""Checks the types of the options that are given from Python, and makes them plain values."""

import re
from collections.abc import Callable
from functools import wraps
from os import PathLike
from typing import Any, ParamSpec, TypeVar

from pydantic import TypeAdapter, ValidationError

from ..errors import InputError
from ..node.params import without_numpy

P = ParamSpec("P")
T = TypeVar("T")

_TYPES: dict[str, Any] = {
    **dict.fromkeys(("fps", "reconnect", "pixel_aspect", "split"), float),
    **dict.fromkeys(("seed", "workers", "processes", "first_frame", "stream"), int),
    **dict.fromkeys(
        ("clip", "photos", "live", "video", "keep_metadata", "resume", "footage"), bool
    ),
    **dict.fromkeys(("label", "cluster"), str),
    **dict.fromkeys(("taps", "formats", "columns"), list[str]),
    **dict.fromkeys(("params", "inputs"), dict[str, Any]),
    **dict.fromkeys(("out", "folder"), str | PathLike[str]),
    "cache": bool | str | PathLike[str],
    "size": tuple[int, ...],
}


def checked(name: str, value: Any) -> Any:
    """Convert an option to its type, or raise InputError. Its range is checked elsewhere."""
    if name == "frames" and value is not None:
        return _frame_range(value)
    if value is None or name not in _TYPES:
        return value
    if isinstance(value, str) and name == "pixel_aspect":
        return _ratio(value)
    if isinstance(value, str) and _TYPES[name] == list[str]:
        return value.split(",") if name == "columns" else [value]
    try:
        value = TypeAdapter(_TYPES[name]).validate_python(value)
    except ValidationError as error:
        wanted = error.errors()[0]["msg"].replace("Input", "It", 1)
        raise InputError(f"{name} cannot be {value!r:.200}. {wanted}.") from None
    return without_numpy(value) if name == "params" else value


def checking_options(function: Callable[P, T]) -> Callable[P, T]:
    """Pass each keyword argument of the function through `checked`."""

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        keywords.update({name: checked(name, value) for name, value in keywords.items()})
        return function(*arguments, **keywords)

    return call


def _frame_range(frames: Any) -> slice:
    if isinstance(frames, slice):
        ends = without_numpy([frames.start, frames.stop, frames.step])
        if all(isinstance(end, int | None) for end in ends):
            return slice(*ends)
    raise InputError(f"frames must be a slice, such as slice(0, 100), not {frames!r}.")


def _ratio(text: str) -> float:
    try:
        width, height = (*re.split("[:/]", text, maxsplit=1), 1)[:2]
        return float(width) / float(height)
    except (ValueError, ZeroDivisionError):
        message = f"the pixel aspect must be a number or a ratio, such as 16:11, not '{text}'."
        raise InputError(message) from None
