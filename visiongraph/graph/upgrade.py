"""What an older graph file says, as a file of today's format must say it."""

from dataclasses import replace
from pathlib import Path

from .access import Access
from .budget import Budget
from .build import assemble
from .entries import items_in
from .file import FileReader
from .located import Item, entries_of, parse
from .migration.keys import with_new_keys
from .model import Graph, Subgraph
from .writing import reference


def in_todays_format(path: Path, access: Access) -> Item:
    """The file in today's format. Each value keeps the place at which it was written."""
    root = parse(access.text(path), path, [])
    top, _ = FileReader([], access, Budget(path)).document(path, (path,))
    # A misspelled key stays, for the user to mend.
    top |= {key: item for key, item in with_new_keys(root.value, []).items() if key not in top}
    root = replace(root, value=top)
    nodes = entries_of(top.get("nodes"))
    if nodes and any(item.is_optional or item.is_first for item in items_in(root)):
        # These marks have no spelling today, and only the nodes' types tell what they come to.
        graph = assemble(path, {}, {}, access)[0]
        nodes = {name: _spelled_out(graph, name, entry) for name, entry in nodes.items()}
        top["nodes"] = replace(top["nodes"], value=nodes)
    return root


def new_names(old: Item, new: Item) -> dict[str, str | None]:
    """For each node in a file, its name in today's format. None means that it is gone."""
    before, after = (entries_of(entries_of(root).get("nodes")) for root in (old, new))
    names = {entry.key: name for name, entry in after.items()}
    return {name: names.get(entry.key) for name, entry in before.items()}


def _spelled_out(graph: Graph, name: str, entry: Item) -> Item:
    """The entry without optional values that its type lacks, and with its lists written out."""
    blocks = graph.blocks
    if name not in blocks or not isinstance(entry.value, dict):
        return entry
    block, keys = graph.block(name), dict(entry.value)
    inside = [inner for path, inner in blocks.items() if f"{path}/".startswith(f"{name}/")]
    taken = {link.place for link in block.links.values()} | {
        item.key
        for inner in inside
        for item in (inner.declared if isinstance(inner, Subgraph) else inner.given).values()
    }
    for key in ("inputs", "params"):
        if written := entries_of(keys.get(key)):
            kept = {
                n: item
                for n, item in written.items()
                if not item.is_optional or taken & {item.key, item.place}
            }
            for port, item in kept.items():
                rest = [link for p, link in block.links.items() if p.startswith(f"{port} ")]
                if item.is_first and rest and graph.parent:
                    more = (replace(item, value=reference(graph, link)) for link in rest)
                    kept[port] = replace(item, value=[item, *more])
            keys[key] = replace(keys[key], value=kept)
    return replace(entry, value=keys)
