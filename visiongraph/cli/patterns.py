"""Expands patterns on Windows, whose shells leave that to the program."""

import glob
from collections.abc import Sequence
from pathlib import Path

from ..paths import expanded


def as_a_shell_would(arguments: Sequence[str]) -> list[str]:
    """Expand patterns, except a pattern of pictures, which is one input and stays whole.

    Typer would expand those too, and take the brackets in a file's name for a pattern.
    """
    return [match for argument in arguments for match in _expanded(argument)]


def _expanded(argument: str) -> list[str]:
    if argument.startswith("-") or "://" in argument:
        return [argument]
    path = str(expanded(argument)) if argument.startswith("~") else argument
    if "*" not in path and "?" not in path:
        return [path]
    from ..media.pictures import is_picture, natural_order

    matches = sorted(glob.glob(path.replace("[", "[[]")), key=natural_order)  # noqa: PTH207
    return [path] if all(is_picture(Path(match)) for match in matches) else matches
