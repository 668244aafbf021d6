"""Reads YAML into values that remember where they were written."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from ..errors import GraphError, Place, Problem, log

MOST_BYTES = 2_000_000
MOST_VALUES = 100_000
DEEPEST = 50
_TOO_LARGE = (
    f"too large: a graph file holds at most {MOST_VALUES:,} values, nested {DEEPEST} deep, "
    "aliases included."
)

_TAG = "tag:yaml.org,2002:"
# YAML 1.2's rules, not PyYAML's 1.1: `1e-3` is a number, `010` is ten, and `no` is a word.
_SCALARS: dict[str, tuple[str, Any]] = {
    "null": (r"~|null|Null|NULL|", lambda text: None),
    "bool": (r"true|True|TRUE|false|False|FALSE", lambda text: text.lower() == "true"),
    "int": (r"[-+]?[0-9]{1,100}", int),
    "float": (
        r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?|[-+]?\.(inf|Inf|INF)",
        lambda text: float(text.lower().replace(".inf", "inf")),
    ),
}


class _Loader(yaml.BaseLoader):
    """Only ever composes: it builds no Python objects."""

    _count = _depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        """PyYAML is slow, so a file that is past a limit must be refused before its end."""
        self._count, self._depth = self._count + 1, self._depth + 1
        if self._count > 2 * MOST_VALUES or self._depth > DEEPEST + 1:
            raise RecursionError
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node


for _kind, (_pattern, _) in _SCALARS.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(f"(?:{_pattern})$"), None)


@dataclass(frozen=True)
class Item:
    """A scalar, a list of items or a dict of items."""

    value: Any
    place: Place
    key: Place
    """Where the item's key was written, or the item's own place if it has no key."""
    text: str | None = None
    """A scalar as it was typed, for a parameter that takes text."""
    is_default: bool = False
    """Whether it is a graph parameter's default, which need not take effect."""
    is_optional: bool = False
    """Whether it is an input or a parameter that holds only where the node's type has it."""
    is_first: bool = False
    """Whether it is an input from before lists, which stands only for the first place in one."""
    home: Any = field(default=None, compare=False, repr=False)
    """The scope that wrote it, where it is used inside a subgraph."""

    @classmethod
    def given(cls, value: Any, origin: str) -> "Item":
        """A value that comes from Python and not from a file."""
        return value if isinstance(value, Item) else cls(value, Place(origin), Place(origin))

    @property
    def in_file(self) -> bool:
        return self.place.line > 0


def parse(text: str, path: Path, problems: list[Problem]) -> Item:
    """The document in `text`. Broken syntax raises; duplicate keys go to `problems`."""
    start = Place(str(path), 1, 1)
    # Text copied from a web page has no-break spaces, which look the same but separate nothing.
    if "\xa0" in text:
        text = re.sub(r"(?m)(?:^|(?<=[:,]))[ \xa0]+", lambda gap: " " * len(gap[0]), text)
    try:
        root = _composed(text)
    except yaml.MarkedYAMLError as error:
        raise GraphError([_syntax_problem(error, text, path)]) from None
    except yaml.reader.ReaderError as error:
        before = text[: error.position].split("\n")
        place = Place(str(path), len(before), len(before[-1]) + 1)
        problem = Problem(place, f"not valid YAML: remove the character U+{error.character:04X}.")
        raise GraphError([problem]) from None
    except RecursionError:
        raise GraphError([Problem(start, _TOO_LARGE)]) from None
    return Item(None, start, start) if root is None else _Reader(path, problems).item(root, 0)


@lru_cache(maxsize=64)
def _composed(text: str) -> yaml.Node | None:
    """The parsed text is cached, since a subgraph may be used thousands of times."""
    root: yaml.Node | None = yaml.compose(text, _Loader)
    return root


def parse_option(text: str, origin: str, folder: Path = Path()) -> Item:
    """A value typed on the command line: as in a graph file, or else plain text."""
    place = Place(origin, start=folder)
    problems: list[Problem] = []
    try:
        item = parse(text, Path(origin), problems)
    except GraphError:
        return Item(text, place, place, text)
    bracketed = text.lstrip().startswith(("[", "{", '"', "'"))
    if not bracketed and (item.text != text.strip() or not text):
        return Item(text, place, place, text)
    for problem in problems:
        log.warning("%s: %s", origin, problem.message)
    return Item(bare(item), place, place, item.text)


def entries_of(item: Item | None) -> dict[str, Item]:
    """The entries of a mapping, and none for any other item."""
    return item.value if item and isinstance(item.value, dict) else {}


def bare(item: Item) -> Any:
    """The value without its places."""
    if item.in_file and isinstance(item.value, dict):
        return {key: bare(inner) for key, inner in item.value.items()}
    if item.in_file and isinstance(item.value, list):
        return [bare(inner) for inner in item.value]
    return item.value


def _syntax_problem(error: yaml.MarkedYAMLError, text: str, path: Path) -> Problem:
    mark = error.problem_mark or error.context_mark
    assert mark is not None
    message = f"not valid YAML: {error.problem}"
    if text[mark.index : mark.index + 1] == "\t":
        message = "not valid YAML: this is a tab. Indent and separate with spaces"
    elif error.context_mark and error.context_mark.index != mark.index:
        opened = error.context_mark
        message += f" ({error.context} at line {opened.line + 1}, column {opened.column + 1})"
    return Problem(Place(str(path), mark.line + 1, mark.column + 1), message + ".")


class _Reader:
    def __init__(self, path: Path, problems: list[Problem]) -> None:
        self._path, self._problems, self._count = path, problems, 0

    def _place(self, node: yaml.Node) -> Place:
        return Place(str(self._path), node.start_mark.line + 1, node.start_mark.column + 1)

    def item(self, node: yaml.Node, depth: int) -> Item:
        place = self._place(node)
        self._count += 1
        # Aliases can make a small file endless.
        if self._count > MOST_VALUES or depth > DEEPEST:
            raise GraphError([Problem(place, _TOO_LARGE)])
        kind = node.tag.removeprefix(_TAG)
        if isinstance(node, yaml.MappingNode) and kind == "map":
            return Item(self._mapping(node, depth + 1), place, place)
        if isinstance(node, yaml.SequenceNode) and kind == "seq":
            return Item([self.item(inner, depth + 1) for inner in node.value], place, place)
        if isinstance(node, yaml.ScalarNode):
            if kind == "str":
                return Item(node.value, place, place, node.value)
            if kind in _SCALARS and re.fullmatch(_SCALARS[kind][0], node.value):
                return Item(_SCALARS[kind][1](node.value), place, place, node.value)
        raise GraphError([Problem(place, f"the YAML tag '{kind}' is not allowed here. Remove it.")])

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Item]:
        entries: dict[str, Item] = {}
        merged: dict[str, Item] = {}
        for key, value in node.value:
            place, item = self._place(key), self.item(value, depth)
            if not isinstance(key, yaml.ScalarNode):
                self._problems.append(Problem(place, "a key must be a plain name."))
            elif key.value == "<<":
                for source in item.value if isinstance(item.value, list) else [item]:
                    if isinstance(source.value, dict):
                        merged = source.value | merged
                    else:
                        self._problems.append(Problem(place, "`<<` takes an alias of a mapping."))
            elif key.value in entries:
                first = entries[key.value].key.line
                message = (
                    f"duplicate key '{key.value}', first on line {first}. Rename or remove one."
                )
                self._problems.append(Problem(place, message))
            else:
                entries[key.value] = replace(item, key=place)
        return merged | entries
