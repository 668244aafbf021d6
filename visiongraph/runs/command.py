"""The `visiongraph explain` command that repeats a run up to one of its frames."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import without_passwords

_READING = "size", "first_frame", "columns", "stream", "pixel_aspect"


@dataclass(frozen=True)
class Asked:
    """A run's graph as the user named it. The record's own `graph` is flat, and is no file."""

    graph: str
    settings: dict[str, str] = field(default_factory=dict)
    """The values, as they are typed after `--set`."""
    folder: str = field(default_factory=os.getcwd)
    """The folder that relative paths start from."""


def explain_command(record: Mapping[str, Any], frame: int, track: int | None) -> str | None:
    """Return the command for a frame, counted from 1, or None if the record does not tell it."""
    if not (asked := record["asked"]) or not (record["origin"] or {}).get("repeatable"):
        return None
    # `explain` runs the input as a whole, which gives slightly other tracks.
    if record["origin"]["options"].get("--split"):
        return None
    (_, source), *others = record["inputs"].items()
    options = [
        ("frame", frame),
        ("track", track),
        *(("set", f"{name}={value}") for name, value in asked["settings"].items()),
        *(("input", f"{name}={path}") for name, path in others),
        *_reading_options(record),
    ]
    words = ["./" * name.startswith("-") + name for name in (asked["graph"], source)]
    for name, value in options:
        words += [] if value is None else [f"--{name.replace('_', '-')}", str(value)]
    return " ".join(_quoted(without_passwords(word)) for word in ("visiongraph", "explain", *words))


def where_to_run(record: Mapping[str, Any]) -> str | None:
    """Return the folder in which the command works, unless that is the current one."""
    with suppress(OSError):
        if Path.cwd().samefile(record["asked"]["folder"]):
            return None
    return str(record["asked"]["folder"])


def _reading_options(record: Mapping[str, Any]) -> Iterable[tuple[str, object]]:
    ends = ["" if end is None else str(end) for end in record["frame_range"]]
    yield "frames", ":".join(ends).removesuffix(":") if any(ends) else None
    yield "seed", record["seed"] or None
    yield "fps", record["origin"]["options"].get("--fps")
    for name in _READING:
        value = record["reading"].get(name)
        separator = "x" if name == "size" else ","
        yield name, separator.join(map(str, value)) if isinstance(value, list | tuple) else value


def _quoted(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    # Windows's shells do not both know single quotes.
    if re.fullmatch(r"[\w.:/\\=-]+", word):
        return word
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'
