"""Changes one value in a YAML text, and leaves its comments and layout as they are."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import GraphError, InputError
from ..graph.located import bare, parse
from ..graph.writing import flow
from .spans import Span, comments_in, spans_of

Keys = Sequence[str]
"""The path of keys to a value."""

MISSING: Any = object()
_SECTIONS = "nodes", "stages"


def value_at(text: str, keys: Keys) -> Any:
    value = _data(text)
    for key in keys:
        value = value.get(key, MISSING) if isinstance(value, dict) else MISSING
    return value


def with_value(text: str, keys: Keys, value: Any) -> str:
    """Set a value, creating the mappings on its path. `MISSING` removes the entry."""
    old = value_at(text, keys)
    if old == value and isinstance(old, bool) == isinstance(value, bool):
        return text
    if isinstance(old, dict) and isinstance(value, dict):
        for key in {**value, **old}:
            text = with_value(text, [*keys, key], value.get(key, MISSING))
        return text
    is_node_gone = value is MISSING and len(keys) == 2 and keys[0] == "nodes"
    note = f"# `{keys[-1]}` was removed." * is_node_gone
    changed = _with_comments_of(text, _changed(text, spans_of(text), keys, value), note)
    try:
        around = {path for path in _key_paths(_data(text)) if path[: len(keys)] != tuple(keys)}
        kept = value is MISSING or around <= set(_key_paths(_data(changed)))
        if kept and value_at(changed, keys) == value:
            return changed
    except GraphError:
        pass
    raise InputError(f"{'.'.join(keys)} is tied up with a YAML alias. Change it in the text.")


def with_keys_renamed(text: str, section: str, names: Mapping[str, str]) -> str:
    """Rename a section's keys in one pass, since one may take the name that another gives up."""
    sections = spans_of(text).entries
    for name, (key, _) in reversed(sections[section][1].entries.items()) if names else ():
        if names.get(name, name) != name:
            text = _spliced(text, key.start, key.end, flow(names[name]))
    return text


def with_aliases_expanded(text: str, keys: Keys = (), span: Span | None = None) -> str:
    """Replace each alias that is a mapping's value with a copy of what it stands for."""
    span = span or spans_of(text)
    if span.target:
        return _spliced(text, span.start, span.end, flow(value_at(text, keys)))
    for key, (_, inner) in reversed(span.entries.items()):
        text = with_aliases_expanded(text, [*keys, key], inner)
    return text


def _with_comments_of(old: str, new: str, note: str) -> str:
    """Restore the comments from inside a removed value, on separate lines where it stood.

    `note` follows them and any comment just above, which would else seem to describe the next
    entry.
    """
    lost = list((Counter(comments_in(old)) - Counter(comments_in(new))).elements())
    differs = next((n for n, char in enumerate(new) if old[n : n + 1] != char), len(new))
    start = old.rfind("\n", 0, differs) + 1
    indent = " " * (len(old[start:]) - len(old[start:].lstrip(" ")))
    above = old[:start].rstrip("\n").rpartition("\n")[2].lstrip()
    lost += [note] if note and (lost or above.startswith("#")) else []
    return _spliced(new, start, start, "".join(f"{indent}{comment}\n" for comment in lost))


def _data(text: str) -> Any:
    return bare(parse(text, Path("graph"), []))


def _key_paths(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    yield path
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield from _key_paths(inner, (*path, key))


def _changed(text: str, mapping: Span, keys: Keys, value: Any) -> str:
    name, *rest = keys
    if name in mapping.entries and rest and (inner := mapping.entries[name][1]):
        inner = inner.target or inner
        if inner.is_mapping:
            return _changed(text, inner, rest, value)
    if value is MISSING:
        return _removed(text, mapping, name) if name in mapping.entries and not rest else text
    for key in reversed(rest):
        value = {key: value}
    if name not in mapping.entries:
        # A new section gets a line for each entry, as more will follow.
        is_top = mapping.is_block and not _column(text, mapping.start)
        is_section = name in _SECTIONS and rest and is_top
        entry = f"\n  {flow(value)[1:-1]}" if is_section else f" {flow(value)}"
        return _added(text, mapping, f"{flow(name)}:{entry}")
    key_span, old = mapping.entries[name]
    if old.start == old.end and rest and mapping.is_block:
        # On a line of its own, so that entries which are commented out below it can come back.
        line = "\n" + " " * (_column(text, key_span.start) + 2) + flow(value)[1:-1]
        return _spliced(text, _line_end(text, old.end), _line_end(text, old.end), line)
    anchor = re.match(r"&[^\s,\[\]{}]+\s+", text[old.start : old.end])
    start = old.start + (anchor.end() if anchor else 0)
    if old.is_block and not anchor:
        return _spliced(text, key_span.end, old.end, f": {flow(value)}")
    after = "\n" * text[start : old.end].endswith("\n")
    return _spliced(text, start, old.end, " " * (old.start == old.end) + flow(value) + after)


def _added(text: str, mapping: Span, entry: str) -> str:
    if not mapping.entries:
        return _spliced(text, mapping.end - 1, mapping.end - 1, entry)
    key, last = list(mapping.entries.values())[-1]
    if not mapping.is_block:
        return _spliced(text, last.end, last.end, f", {entry}")
    end = _line_end(text, last.end - 1)
    return _spliced(text, end, end, "\n" + " " * _column(text, key.start) + entry)


def _removed(text: str, mapping: Span, name: str) -> str:
    entries, number = list(mapping.entries.values()), list(mapping.entries).index(name)
    key, value = entries[number]
    if mapping.is_block and len(entries) == 1:
        return _spliced(text, key.start, value.end, "{}")
    if mapping.is_block:
        start = key.start - _column(text, key.start)
        return _spliced(text, start, _line_end(text, value.end - 1) + 1, "")
    if comma := re.match(r"\s*, *", text[value.end :]):
        return _spliced(text, key.start, value.end + comma.end(), "")
    before = entries[number - 1][1].end if number else key.start
    return _spliced(text, key.start if "#" in text[before : key.start] else before, value.end, "")


def _spliced(text: str, start: int, end: int, new: str) -> str:
    return text[:start] + new + text[end:]


def _column(text: str, index: int) -> int:
    return index - text.rfind("\n", 0, index) - 1


def _line_end(text: str, index: int) -> int:
    return (text + "\n").index("\n", index)
