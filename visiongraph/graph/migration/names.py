"""Gives today's names to the nodes and ports that have moved in a built-in graph."""

from dataclasses import replace

from ..entries import Entries, source_name
from ..located import Item, entries_of
from ..moved import moved_to, recorded_for
from .ambiguity import (
    changes_whole_tracker,
    seems_old,
    with_users_params_renamed,
    with_whole_tracker,
)
from .keys import TRACKER_PORTS
from .rewriting import (
    Keys,
    params_read,
    references_in,
    with_each_reference,
    with_keys_renamed,
    with_sources_renamed,
    without_keys,
)


def with_new_names(top: Keys, base: Entries, version: int | None) -> Keys:
    """Rename the nodes and ports that have moved. `base` is the graph that the file extends."""
    top = _with_former_cuts(top, base)
    moves, nodes = recorded_for("nodes", base.paths), entries_of(top.get("nodes"))
    # No earlier format could name a node inside a part, so such an entry is of today.
    inner = {name: entry for name, entry in nodes.items() if "/" in name}
    if nodes:
        top = top | {"nodes": replace(top["nodes"], value=without_keys(nodes, inner))}
    added = {name for name, entry in nodes.items() if "type" in entries_of(entry)}
    # The entries that `_on_its_successor` has renamed mean the base's nodes.
    added -= {name for name, entry in nodes.items() if entry.is_default}
    read = set(map(source_name, references_in(top)))
    named = {*without_keys(nodes, inner), *read}
    fresh = {name for name, is_new in recorded_for("added", base.paths).items() if is_new}
    old_names, new_names = named & moves.keys() - base.nodes.keys(), (named - added) & fresh
    # Beside today's names, an added node is the user's own if it is read, or reads one of them.
    users = {
        name for name in added if new_names and (name in read or fresh & _read_by(nodes[name]))
    }
    # A tracker that has one of the old ports must not confuse it with a node of the new name.
    shadows = {new for old, new in TRACKER_PORTS.items() if old in read and new in added}
    shadows -= moves.keys()
    is_old = bool(version or old_names - users or shadows)
    if not (is_old or inner or new_names or added & fresh - read):
        is_old = seems_old(top, base, added & fresh, read)
    if is_old:
        # The user's own node must not take the place of one that has come since.
        clashes = shadows if inner or new_names else shadows | added & fresh
        moves |= {name: f"my-{name}" for name in clashes}
        moves = {old: new for old, new in moves.items() if version or old not in users}
        reads = moves | recorded_for("references", base.paths)
        reads = {old: new for old, new in reads.items() if version or old not in users}
        top = with_sources_renamed(top, lambda name: moved_to(reads, name))
        top = with_each_reference(top, lambda item: replace(item, is_first=True))
        top = with_users_params_renamed(top, base)
    top = _with_old_defaults(top, base, is_old=is_old)
    if is_old and changes_whole_tracker(top, base):
        top = with_whole_tracker(top, base)
    if nodes:
        renamed = with_keys_renamed(
            top["nodes"], lambda name: moved_to(moves, name) if is_old else None
        )
        both = {
            name: _combined(entries_of(renamed).get(name), entry) for name, entry in inner.items()
        }
        top["nodes"] = replace(renamed, value=entries_of(renamed) | both)
    top = with_sources_renamed(top, lambda name: None if name in nodes else TRACKER_PORTS.get(name))
    if "inputs" in top:
        top["inputs"] = with_keys_renamed(top["inputs"], TRACKER_PORTS.get)
    return top


def _with_former_cuts(top: Keys, base: Entries) -> Keys:
    """A file that names a finder of cuts which its base has lost gets it back, with its `cuts`."""
    nodes, place = entries_of(top.get("nodes")), top["extends"].place if "extends" in top else None
    for name, kind in recorded_for("cuts", base.paths).items():
        is_named = name in nodes or name in map(source_name, references_in(top))
        if not place or name in base.nodes or not is_named:
            continue
        if name in nodes and nodes[name].value is None:
            nodes = without_keys(nodes, [name])
        else:
            typed = {text: Item(text, place, place, text) for text in (kind, "image", name)}
            former = {"type": typed[kind], "inputs": Item({"image": typed["image"]}, place, place)}
            entry = nodes.get(name) or Item({}, place, place)
            nodes = nodes | {name: replace(entry, value=former | entries_of(entry))}
            top = {"cuts": typed[name]} | top
        top = top | {"nodes": Item(nodes, place, place)}
    return top


def _read_by(entry: Item) -> set[str]:
    return {source_name(item) for item in entries_of(entries_of(entry).get("inputs")).values()}


def _combined(old: Item | None, new: Item) -> Item:
    """What a file says of one node under its old name, and then under its new one."""
    if not (old and entries_of(old) and entries_of(new)) or "type" in entries_of(new):
        return new
    merged = {
        key: replace(item, value=entries_of(old.value.get(key)) | item.value)
        if entries_of(item)
        else item
        for key, item in new.value.items()
    }
    return replace(old, value=old.value | merged)


def _with_old_defaults(top: Keys, base: Entries, *, is_old: bool) -> Keys:
    """A parameter that the file names keeps its value, and one at its old default gets today's."""
    params, read = entries_of(top.get("params")), params_read(top)
    for name, value in recorded_for("params", base.paths).items():
        place = top["extends"].place
        if name in read and (name not in base.params or base.params[name].value is None):
            params = {name: Item(value, place, place, str(value))} | params
        elif is_old and name in params and params[name].value == value:
            params = without_keys(params, [name])
        if params or isinstance(top.get("params", top["extends"]).value, dict):
            top = top | {"params": Item(params, place, place)}
    return top
