"""The exceptions that visiongraph raises, and the wording that their messages share."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import Any

log = logging.getLogger("visiongraph")
_is_muted = ContextVar("is_muted", default=False)
log.addFilter(lambda _: not _is_muted.get())
_MOST_WARNINGS = 1000


class InputError(Exception):
    """A mistake that the user can mend: a bad file, option or value."""

    def __str__(self) -> str:
        # It may repeat an address that was given in the wrong place.
        return without_passwords(super().__str__())


@dataclass(frozen=True, slots=True)
class Place:
    """Where something was written: a position in a file, or an option (then `line` is 0)."""

    origin: str
    line: int = 0
    column: int = 0
    start: Path = Path()
    """For an option, the folder that it was typed in."""

    @property
    def folder(self) -> Path:
        """The folder that a relative path written here starts from."""
        return Path(self.origin).parent if self.line else self.start

    def __str__(self) -> str:
        return f"{self.origin}:{self.line}:{self.column}" if self.line else self.origin


@dataclass(frozen=True, slots=True)
class Problem:
    """One mistake in a graph, with its cause and its fix."""

    place: Place
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"


class GraphError(InputError):
    """Everything that is wrong with a graph, in file order."""

    problems: list[Problem]

    def __init__(self, problems: Iterable[Problem], mend: str = "") -> None:
        # A subgraph that is used twice reports its mistakes twice.
        unique = dict.fromkeys(problems)
        self.problems = sorted(unique, key=lambda p: (p.place.origin, p.place.line, p.place.column))
        self._mend = mend
        super().__init__(self.problems, mend)

    def _with(self, problems: Iterable[Problem]) -> "GraphError":
        return GraphError(problems, self._mend)

    def __str__(self) -> str:
        return "\n".join(filter(None, [*map(str, self.problems), self._mend]))


class ContractError(TypeError):
    """A node is declared wrongly, or does not do what it declares."""


class NodeError(Exception):
    """A node failed during a run. `__cause__` holds its own exception."""

    node: str
    frame: int | None

    def __init__(self, node: str, frame: int | None, message: str) -> None:
        super().__init__(node, frame, message)
        self.node = node
        self.frame = frame

    def __str__(self) -> str:
        return str(self.args[2])


def node_failure(node: str, when: int | str, cause: BaseException, hint: str = "") -> NodeError:
    """Blame a node for `cause`. `when` is a frame index, or words such as "while starting"."""
    frame = when if isinstance(when, int) else None
    moment = when if frame is None else f"on frame {frame}"
    plain = isinstance(cause, ContractError | InputError)
    reason = str(cause) if plain else f"{type(cause).__name__}: {cause}"
    if isinstance(cause, ValueError) and "read-only" in str(cause):
        hint += " (messages never change: work on a .copy(), and return a new one or with_columns)"
    error = NodeError(node, frame, f"node '{node}' failed {moment}: {reason}{hint}")
    error.__cause__ = cause
    return error


@contextmanager
def collecting(warnings: list[str]) -> Iterator[None]:
    """Keep the first warnings that are given meanwhile."""

    def keep(entry: logging.LogRecord) -> bool:
        if len(warnings) < _MOST_WARNINGS:
            warnings.append(entry.getMessage())
        return True

    log.addFilter(keep)
    try:
        yield
    finally:
        log.removeFilter(keep)


@contextmanager
def muted() -> Iterator[None]:
    """Drop the warnings that this thread gives meanwhile."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)


def without_passwords(text: str) -> str:
    """The text with *** for the user, password and tokens of each address in it."""

    def hidden(address: re.Match[str]) -> str:
        shown = re.sub(r"(?<=:/)(/?).*@", r"\1***@", address[0], count=1)
        return re.sub(r"(?i)((?:pass|pwd|token|key|secret|auth|sig)[\w-]*=)[^&']*", r"\1***", shown)

    # A path has lost one of the two slashes, and a password may hold a space.
    return re.sub(r"(?i)\b(?:[a-z]+://|(?:rtsp|http)s?:/)(?:[^/\s]+:[^/\n]*@)?\S*", hidden, text)


def with_settings(text: str, settings: Mapping[str, str]) -> str:
    """Advice that says `--set NAME=`, with each name as the graph around it needs it."""
    return re.sub(r"(?<=--set )\w+(?==)", lambda name: settings.get(name[0], name[0]), text)


def optional_library(name: str, remedy: str) -> Any:
    """Import a library that is not among the dependencies, or say how to get it."""
    try:
        return import_module(name)
    except ImportError as error:
        raise InputError(
            f"this needs {name}, which does not load ({error}). Run: {remedy}"
        ) from None


def suggest(name: str, known: Iterable[str], *, most: int = 12) -> str:
    """A sentence that helps someone who wrote `name` where one of `known` was needed."""
    choices = sorted(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    # A slip of the keyboard, or else a whole word of a longer name, or else anything alike.
    has_word = [choice for choice in by_lower_case if name.lower() in re.split(r"[./-]", choice)]
    close = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.8)
    if close := close or has_word or get_close_matches(name.lower(), by_lower_case, n=1):
        return f"Did you mean '{by_lower_case[close[0]]}'?"
    if not choices:
        return "There are none."
    more = ", ..." if len(choices) > most else "."
    return f"Choose from: {', '.join(choices[:most])}{more}"
