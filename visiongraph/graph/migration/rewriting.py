"""Reads and rewrites the keys of a graph file, and its references to nodes."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

from ..entries import PATH, items_in, source_name
from ..located import Item, entries_of

Keys = dict[str, Item]


def without_keys(entries: Keys, names: Collection[str]) -> Keys:
    return {name: item for name, item in entries.items() if name not in names}


def references_in(top: Keys) -> list[Item]:
    found: list[Item] = []

    def noted(item: Item) -> Item:
        found.append(item)
        return item

    with_each_reference(top, noted)
    return found


def with_sources_renamed(top: Keys, new_name: Callable[[str], str | None]) -> Keys:
    def rewritten(item: Item) -> Item:
        if not (new := new_name(source_name(item))):
            return item
        text = re.sub(rf"(?!previous\s*\()(?<![\w-]){PATH}", new, item.text or "", count=1)
        return replace(item, value=text, text=text)

    return with_each_reference(top, rewritten)


def with_each_reference(top: Keys, rewrite: Callable[[Item], Item]) -> Keys:
    """Pass each reference to a node through `rewrite`."""

    def each_in(_: str, item: Item) -> Item:
        if isinstance(item.value, list):
            return replace(item, value=[rewrite(inner) for inner in item.value])
        return rewrite(item)

    def in_entry(key: str, item: Item) -> Item:
        if key == "params":
            return each_entry(item, lambda _, value: _copied_from(value, rewrite))
        if key == "inputs":
            return each_entry(item, each_in)
        if key == "each":
            return each_entry(item, lambda name, value: rewrite(value) if name == "of" else value)
        return rewrite(item) if key == "when" else item

    def in_section(key: str, item: Item) -> Item:
        if key == "nodes":
            return each_entry(item, lambda _, entry: each_entry(entry, in_entry))
        if key in ("outputs", "stages"):
            return each_entry(item, each_in)
        return rewrite(item) if key == "cuts" else item

    return {key: in_section(key, item) for key, item in top.items()}


def _copied_from(item: Item, rewrite: Callable[[Item], Item]) -> Item:
    """`$node.*` names a node too."""
    if not (copied := re.fullmatch(rf"\$({PATH})\.\*", item.text or "")):
        return item
    text = f"${rewrite(replace(item, text=copied[1])).text}.*"
    return replace(item, value=text, text=text)


def each_entry(item: Item, change: Callable[[str, Item], Item]) -> Item:
    entries = entries_of(item)
    return replace(item, value={k: change(k, v) for k, v in entries.items()}) if entries else item


def with_keys_renamed(item: Item, new_name: Callable[[str], str | None]) -> Item:
    entries = entries_of(item)
    return (
        replace(item, value={new_name(k) or k: v for k, v in entries.items()}) if entries else item
    )


def params_read(top: Keys) -> set[str]:
    texts = (item.text or "" for item in items_in(top["nodes"])) if "nodes" in top else ()
    return {text[1:] for text in texts if text.startswith("$")}
