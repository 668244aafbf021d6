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
from traceback import extract_tb, walk_tb
from typing import Any

log = logging.getLogger("visiongraph")
_is_muted = ContextVar("is_muted", default=False)
log.addFilter(lambda _: not _is_muted.get())
_MOST_WARNINGS = 1000
# An address that was taken for a path has lost one of its two slashes.
_SCHEME = r"(?i:\b(?:[a-z]+://|(?:rtsp|http)s?:/))"
# A password may hold a space, and an address that lacks its scheme still has its query.
_ADDRESS_IN_TEXT = re.compile(rf"{_SCHEME}(?:[^/\s]+:[^/\n]*@)?\S*|\?[\w.-]+=\S*")
_PUNCTUATION = re.compile(r"""((?<=\*\*\*)|['"])[.,:;)]*$""")
# A login, a host, a path and the start of a query, after which an @ belongs to a value.
_UP_TO_A_VALUE = re.compile(r"(?:[^/?#]*@)?(?:[\w.-]+|\[[\w:.%]+\])(?::\d+)?/[^?#@]*\?[\w.-]+=")


class InputError(Exception):
    """A mistake that the user can fix: a bad file, option or value."""

    def __str__(self) -> str:
        # The message may quote a URL that was given in the wrong place.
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
        return without_passwords(f"{self.place}: {self.message}")


class GraphError(InputError):
    """Everything that is wrong with a graph, in file order."""

    problems: list[Problem]

    def __init__(self, problems: Iterable[Problem], mend: str = "") -> None:
        # A subgraph that is used twice reports its mistakes twice.
        unique = dict.fromkeys(problems)
        self.problems = sorted(unique, key=lambda p: (p.place.origin, p.place.line, p.place.column))
        self.mend = mend
        super().__init__(self.problems, mend)

    def __str__(self) -> str:
        return "\n".join(filter(None, [*map(str, self.problems), self.mend]))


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
        return without_passwords(str(self.args[2]))


def node_failure(node: str, when: int | str, cause: BaseException, hint: str = "") -> NodeError:
    """Wrap a node's exception. `when` is a frame index, or words such as "while starting"."""
    cause = as_failure(cause)
    frame = when if isinstance(when, int) else None
    moment = when if frame is None else f"on frame {frame}"
    plain = isinstance(cause, ContractError | InputError)
    reason = str(cause) if plain else f"{type(cause).__name__}: {cause}"
    if isinstance(cause, ValueError) and "read-only" in str(cause):
        hint += " (messages never change: work on a .copy(), and return a new one or with_columns)"
    if isinstance(cause, ModuleNotFoundError) and _is_a_neighbour(cause):
        hint += " (a file beside yours is found only while yours loads, so import it at the top)"
    hint += "".join(f" ({note})" for note in getattr(cause, "__notes__", ()))
    error = NodeError(node, frame, f"node '{node}' failed {moment}: {reason}{hint}")
    error.__cause__ = cause
    return error


def as_failure(error: BaseException) -> BaseException:
    """Turn a node's `sys.exit()`, which would end the program as a success, into an error."""
    if not isinstance(error, SystemExit):
        return error
    # The built-in `exit()` adds a frame of its own.
    place = [f for f in extract_tb(error.__traceback__) if "_sitebuiltins" not in f.filename][-1]
    code = "" if error.code is None else repr(error.code)
    failure = ContractError(
        f"it called sys.exit({code}) in `{place.name}` ({place.filename}:{place.lineno}), "
        "which would leave the run's work undone."
    )
    failure.__cause__ = error
    return failure


def _is_a_neighbour(error: ModuleNotFoundError) -> bool:
    """Whether the missing module lies beside one of the files that tried to import it."""
    folders = (Path(frame.f_code.co_filename).parent for frame, _ in walk_tb(error.__traceback__))
    return any(
        (folder / f"{error.name}.py").is_file() or any((folder / f"{error.name}").glob("*.py"))
        for folder in folders
        if not (folder / "__init__.py").is_file()
    )


@contextmanager
def collecting(warnings: list[str]) -> Iterator[None]:
    """Append the warnings logged inside the block to `warnings`, up to a limit."""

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
    """Drop the warnings that this thread logs inside the block."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)


@contextmanager
def file_errors(failure: str) -> Iterator[None]:
    """Turn an OSError inside the block into an InputError that begins with `failure`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{failure}: {error.strerror}.") from None


def split_login(address: str) -> tuple[str, str]:
    """Split a URL without its scheme into `user:password` and everything from the host on.

    A password that was typed with a /, ? or # is kept whole, although a URL's host ends there.
    """
    end = value.end() if (value := _UP_TO_A_VALUE.match(address)) else len(address)
    if ":" not in address[:end].rpartition("@")[0]:
        end = len(re.split("[/?#]", address)[0])
    login, _, rest = address[:end].rpartition("@")
    return login, rest + address[end:]


def shown_address(address: str) -> str:
    """Redact an input's URL or path: the login and every query value become ***."""
    if not (scheme := re.search(_SCHEME, address)):
        # A drive's colon is followed by a slash, and a password's is not.
        address = re.sub(r"^[^/\\:]+:(?![\\/]).*@", "***@", address)
        query = re.search(r"\?[\w.-]+=", address)
        return address[: query.start()] + _hidden(address[query.start() :]) if query else address
    start = address[: scheme.end()]
    login, rest = split_login(address[scheme.end() :])
    if re.search(r"[/?#].*=", login):
        # What follows the @ may as well be the end of a value.
        return f"{start}***"
    return start + "***@" * bool(login) + _hidden(rest)


def _hidden(rest: str) -> str:
    """Redact every value: secrets have no fixed names, and some cameras put them in the path."""
    path, mark, query = re.split(r"([?#]|$)", rest, maxsplit=1)
    names = (re.match(r"[\w.-]+=(?!=*$)", item) for item in query.split("&") if query)
    items = (f"{name[0] if name else ''}***" for name in names)
    return re.sub(r"=[^&]*", "=***", path) + mark + "&".join(items)


def without_passwords(text: str) -> str:
    """Redact each URL in a message, as `shown_address` does."""

    def hidden(found: re.Match[str]) -> str:
        end = after.start() if (after := _PUNCTUATION.search(found[0])) else len(found[0])
        return shown_address(found[0][:end]) + found[0][end:]

    return _ADDRESS_IN_TEXT.sub(hidden, text)


def _hide_passwords(entry: logging.LogRecord) -> bool:
    entry.msg, entry.args = without_passwords(entry.getMessage()), None
    return True


log.addFilter(_hide_passwords)


def with_settings(text: str, settings: Mapping[str, str]) -> str:
    """Replace the name in each `--set NAME=` of a message with the one that the top graph takes."""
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
    """Suggest which of `known` was meant by `name`, or else list the choices."""
    choices = sorted(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    # Prefer a typo, then a whole word of a longer name, then anything similar.
    has_word = [choice for choice in by_lower_case if name.lower() in re.split(r"[./-]", choice)]
    close = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.8)
    if close := close or has_word or get_close_matches(name.lower(), by_lower_case, n=1):
        return f"Did you mean '{by_lower_case[close[0]]}'?"
    if not choices:
        return "There are none."
    more = ", ..." if len(choices) > most else "."
    return f"Choose from: {', '.join(choices[:most])}{more}"
