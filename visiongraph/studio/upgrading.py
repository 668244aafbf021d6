"""Migrates the text of an older graph file on its first edit, since edits use current names."""

from collections.abc import Collection, Iterator

from ..errors import GraphError, InputError, Place
from ..graph.entries import items_in
from ..graph.file import FORMAT_VERSION
from ..graph.located import Item, bare, parse
from ..graph.upgrade import in_todays_format, new_names
from ..graph.writing import flow
from .document import Document
from .edits import MISSING, with_aliases_expanded, with_keys_renamed, with_value


def upgraded(document: Document, text: str) -> str:
    """Rewrite a text in the current format. Comments stay, and what has no effect becomes one."""
    if (change := _migration(document, text)) is None:
        return text
    old, new = change
    try:
        text = _rewritten(text, old, new)
    except InputError:
        # An anchor may sit on an entry that the current format drops.
        text = _rewritten(with_aliases_expanded(text), old, new)
    lost = _lost(old, {item.place for item in items_in(new)}, "")
    return "\n".join([text.rstrip("\n"), *lost, ""])


def _rewritten(text: str, old: Item, new: Item) -> str:
    names = new_names(old, new)
    for name in (name for name in names if names[name] is None):
        text = with_value(text, ["nodes", name], MISSING)
    text = with_keys_renamed(text, "nodes", {name: to for name, to in names.items() if to})
    return with_value(text, [], bare(new) | {"version": FORMAT_VERSION})


def with_version(document: Document, text: str) -> str:
    """Add `version` to an edited text if it would otherwise be taken for an older format."""
    return with_value(text, ["version"], FORMAT_VERSION) if _migration(document, text) else text


def _migration(document: Document, text: str) -> tuple[Item, Item] | None:
    """Return the text as written and as migrated, or None if the two are equal."""
    try:
        new = in_todays_format(document.path, document.access(text))
    except GraphError:
        return None
    old = parse(text, document.path, [])
    return (old, new) if bare(old) != bare(new) else None


def _lost(item: Item, kept: Collection[Place], path: str) -> Iterator[str]:
    if not any(inner.place in kept for inner in items_in(item)):
        yield f"# This has no effect in format {FORMAT_VERSION}: {path[1:]}: {flow(item)}"
    elif isinstance(item.value, dict):
        for key, inner in item.value.items():
            yield from _lost(inner, kept, f"{path}.{flow(key)}")
