"""The controls speak of today's nodes, so the first change brings an older text up to date."""

from collections.abc import Collection, Iterator

from ..errors import GraphError, Place
from ..graph.entries import items_in
from ..graph.file import FORMAT_VERSION
from ..graph.located import Item, bare, parse
from ..graph.upgrade import in_todays_format, new_names
from ..graph.writing import flow
from .document import Document
from .edits import MISSING, with_keys_renamed, with_value


def upgraded(document: Document, text: str) -> str:
    """The same graph, with its comments. What today's format cannot say becomes a comment."""
    if (change := _migration(document, text)) is None:
        return text
    old, new = change
    names = new_names(old, new)
    for name in (name for name in names if names[name] is None):
        text = with_value(text, ["nodes", name], MISSING)
    text = with_keys_renamed(text, "nodes", {name: to for name, to in names.items() if to})
    text = with_value(text, [], bare(new) | {"version": FORMAT_VERSION})
    lost = _lost(old, {item.place for item in items_in(new)}, "")
    return "\n".join([text.rstrip("\n"), *lost, ""])


def with_version(document: Document, text: str) -> str:
    """For a text that was just changed. It states its format if it could pass for an older one."""
    return with_value(text, ["version"], FORMAT_VERSION) if _migration(document, text) else text


def _migration(document: Document, text: str) -> tuple[Item, Item] | None:
    """The text as it is written and as it is read, if these differ."""
    try:
        new = in_todays_format(document.path, document.access(text), {})
    except GraphError:
        return None
    old = parse(text, document.path, [])
    return (old, new) if bare(old) != bare(new) else None


def _lost(item: Item, kept: Collection[Place], way: str) -> Iterator[str]:
    if not any(inner.place in kept for inner in items_in(item)):
        yield f"# This has no effect in format {FORMAT_VERSION}: {way[1:]}: {flow(item)}"
    elif isinstance(item.value, dict):
        for key, inner in item.value.items():
            yield from _lost(inner, kept, f"{way}.{flow(key)}")
