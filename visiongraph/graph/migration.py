"""Rewrites a graph file of format 1 or 2 as one of format 3.

It goes by the content, since most files state no version.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

from ..errors import Problem
from ..node.ports import OLD_LIST_PORTS
from ..node.registry import find_node
from ..node.spec import spec_of
from .catalog import installed_graphs, is_installed, looks_like_path
from .entries import NOW_LISTS, PATH, Entries, items_in, listed, source_name
from .located import Item
from .moved import moved_to, recorded, recorded_for

Keys = dict[str, Item]
_TRACKER_PORTS = {"detector_mask": "mask", "detector_map": "map"}


def with_new_keys(top: Keys, notes: list[Problem]) -> Keys:
    """Without the keys, graphs and ports that format 3 has dropped."""
    top, nodes = dict(top), _entries(top.get("nodes"))
    if offers := top.pop("offers", None):
        outputs = _entries(top.get("outputs"))
        top["outputs"] = replace(offers, value=outputs | _entries(offers) | outputs)
    if _entries(top.get("params")):
        top["params"] = _each(top["params"], lambda _, value: _new_graph(value))
    if nodes:
        top["nodes"] = _each(top["nodes"], lambda _, entry: _new_entry(entry))
    if "extends" in top and recorded("graphs").get(old := top["extends"].text or ""):
        top = _on_its_successor(top, recorded("nodes")[old], notes)
    return top


def with_new_names(top: Keys, base: Entries, version: int | None) -> Keys:
    """With today's names for the nodes and ports that have moved. `base` is what it extends."""
    moves, nodes = recorded_for("nodes", base.paths), _entries(top.get("nodes"))
    # No earlier format could name a node inside a part, so such an entry is of today.
    inner = {name: entry for name, entry in nodes.items() if "/" in name}
    if nodes:
        top = top | {"nodes": replace(top["nodes"], value=_without(nodes, inner))}
    added = {name for name, entry in nodes.items() if "type" in _entries(entry)}
    # The entries that `_on_its_successor` has renamed mean the base's nodes.
    added -= {name for name, entry in nodes.items() if entry.is_default}
    read = set(map(source_name, _references(top)))
    named = {*_without(nodes, inner), *read}
    fresh = {name for name, is_new in recorded_for("added", base.paths).items() if is_new}
    old_names, new_names = named & moves.keys() - base.nodes.keys(), (named - added) & fresh
    # Beside today's names, an added node is the user's own if it is read, or reads one of them.
    users = {
        name for name in added if new_names and (name in read or fresh & _read_by(nodes[name]))
    }
    # A tracker that has one of the old ports must not confuse it with a node of the new name.
    shadows = {new for old, new in _TRACKER_PORTS.items() if old in read and new in added}
    shadows -= moves.keys()
    is_old = bool(version or old_names - users or shadows)
    if not (is_old or inner or new_names or added & fresh - read):
        is_old = _seems_old(top, base, added & fresh, read)
    if is_old:
        # The user's own node must not take the place of one that has come since.
        clashes = shadows if inner or new_names else shadows | added & fresh
        moves |= {name: f"my-{name}" for name in clashes}
        moves = {old: new for old, new in moves.items() if version or old not in users}
        reads = moves | recorded_for("references", base.paths)
        top = _with_references(top, lambda name: moved_to(reads, name))
        top = _rewritten(top, lambda item: replace(item, is_first=True))
        top = _with_users_params_renamed(top, base)
    top = _with_old_defaults(top, base, is_old=is_old)
    if is_old and _changes_whole_tracker(top, base):
        top = _with_whole_tracker(top, base)
    if nodes:
        renamed = _renamed(top["nodes"], lambda name: moved_to(moves, name) if is_old else None)
        both = {
            name: _combined(_entries(renamed).get(name), entry) for name, entry in inner.items()
        }
        top["nodes"] = replace(renamed, value=_entries(renamed) | both)
    top = _with_references(top, lambda name: None if name in nodes else _TRACKER_PORTS.get(name))
    if "inputs" in top:
        top["inputs"] = _renamed(top["inputs"], _TRACKER_PORTS.get)
    return top


def _seems_old(top: Keys, base: Entries, clashes: set[str], read: set[str]) -> bool:
    """Whether a file that both formats could mean is taken for an older one.

    It is wherever the two meanings differ, since a stored file must go on meaning the same.
    """
    nodes = _entries(top.get("nodes"))
    for name in sorted(clashes):
        keys = _entries(nodes[name])
        cls = find_node(keys["type"].text or "")
        # One that lacks the inputs that it needs can only be meant to replace a node.
        if "inputs" in keys or (cls and not spec_of(cls).main_inputs):
            message = (
                f"'{name}' is taken for a node of your own, as in format 2. To replace the "
                "built-in one, add `version: 3`. To keep it so, add `version: 2`."
            )
            base.migration_notes.append(Problem(nodes[name].key, message))
            return True
    has_moved = bool(read & recorded_for("references", base.paths).keys() - clashes)
    return has_moved or bool(_users_params(top, base)) or _changes_whole_tracker(top, base)


def _users_params(top: Keys, base: Entries) -> set[str]:
    """The parameters that the file declares and reads, and that its base has gained since."""
    names = {path: name for name, path in installed_graphs().items()}
    had = [recorded("declared").get(names[path]) for path in base.paths if path in names]
    if not had or had[-1] is None:
        return set()
    gained = {n for n, item in base.params.items() if is_installed(item.place.origin)} - {*had[-1]}
    return gained & _entries(top.get("params")).keys() & _params_read(top)


def _with_users_params_renamed(top: Keys, base: Entries) -> Keys:
    def rewritten(item: Item) -> Item:
        if isinstance(item.value, list):
            return replace(item, value=[rewritten(inner) for inner in item.value])
        if (text := item.text or "").startswith("$") and text[1:] in names:
            return replace(item, value=f"${names[text[1:]]}", text=f"${names[text[1:]]}")
        return _each(item, lambda _, inner: rewritten(inner))

    if not (names := {name: f"my-{name}" for name in sorted(_users_params(top, base))}):
        return top
    for old, new in names.items():
        message = (
            f"your parameter '{old}' is now '{new}', since {top['extends'].text} has gained one "
            "of that name. Rename yours. If you mean that one, add `version: 3`."
        )
        base.migration_notes.append(Problem(top["params"].value[old].key, message))
    return top | {"params": _renamed(top["params"], names.get), "nodes": rewritten(top["nodes"])}


def _changes_whole_tracker(top: Keys, base: Entries) -> bool:
    """Whether the file treats `tracker` as the whole graph that it was, detector included."""
    entry = _entries(_entries(top.get("nodes")).get("tracker"))
    old_defaults = recorded_for("params", base.paths)
    chosen = _entries(top.get("params")).get("tracker") or base.params.get("tracker")
    if "type" in entry or "tracker" not in old_defaults or not chosen:
        return False
    settings = {*base.params, *old_defaults} & _entries(entry.get("params")).keys()
    is_rewired = _entries(entry.get("inputs")).keys() == {"image"} or "when" in entry
    return chosen.value == "parts/tracker" and bool(settings or is_rewired)


def _with_whole_tracker(top: Keys, base: Entries) -> Keys:
    """With that graph as its tracker again, whose nodes have the paths that the base's have."""

    def inside(key: str) -> str | None:
        node, dot, name = key.rpartition(".")
        return dot and f"{moved_to(moves, f'tracker/{node}') or f'tracker/{node}'}.{name}"

    moves, entry = recorded_for("nodes", base.paths), top["nodes"].value["tracker"]
    whole, place = recorded_for("params", base.paths)["tracker"], entry.place
    params = _entries(top.get("params")) | {"tracker": Item(whole, place, place, whole)}
    entry = _each(entry, lambda key, item: _renamed(item, inside) if key == "params" else item)
    nodes = replace(top["nodes"], value=top["nodes"].value | {"tracker": entry})
    return top | {"params": Item(params, place, place), "nodes": nodes}


def _params_read(top: Keys) -> set[str]:
    texts = (item.text or "" for item in items_in(top["nodes"])) if "nodes" in top else ()
    return {text[1:] for text in texts if text.startswith("$")}


def _read_by(entry: Item) -> set[str]:
    return {source_name(item) for item in _entries(_entries(entry).get("inputs")).values()}


def _combined(old: Item | None, new: Item) -> Item:
    """What a file says of one node under its old name, and then under its new one."""
    if not (old and _entries(old) and _entries(new)) or "type" in _entries(new):
        return new
    merged = {
        key: replace(item, value=_entries(old.value.get(key)) | item.value)
        if _entries(item)
        else item
        for key, item in new.value.items()
    }
    return replace(old, value=old.value | merged)


def with_old_ports_listed(wiring: Keys, port: str, others: Collection[str]) -> Keys:
    """With `more` and `further` in the list of `port`. It takes a node's type to know."""
    old = [name for name in OLD_LIST_PORTS if name in wiring and name not in others]
    if not old or port not in NOW_LISTS:
        return wiring
    places = dict(enumerate(listed(wiring[port]) if port in wiring else ()))
    places |= {1 + OLD_LIST_PORTS.index(name): wiring[name] for name in old}
    items = [places[number] for number in sorted(places)]
    return _without(wiring, old) | {port: replace(wiring[old[0]], value=items, home=None)}


def _on_its_successor(top: Keys, moves: dict[str, str], notes: list[Problem]) -> Keys:
    """A variant of a graph that is gone. A node that has moved to "" has no counterpart."""

    def without_lost(_: str, item: Item) -> Item:
        kept = {k: v for k, v in _entries(item).items() if moves.get(source_name(v)) != ""}
        return replace(item, value=kept) if _entries(item) else item

    top = top | {"extends": _new_graph(top["extends"])}
    for name, entry in _entries(top.get("nodes")).items():
        if moves.get(name) == "":
            message = f"this has no effect, since {top['extends'].text} has no node like '{name}'."
            notes.append(Problem(entry.key, f"{message} Remove it."))
    if nodes := {k: v for k, v in _entries(top.get("nodes")).items() if moves.get(k) != ""}:
        rewired = {
            name: replace(_each(entry, without_lost), is_default=name in moves)
            for name, entry in nodes.items()
        }
        top["nodes"] = _renamed(replace(top["nodes"], value=rewired), moves.get)
    else:
        top.pop("nodes", None)
    return _with_references(top, moves.get)


def _with_old_defaults(top: Keys, base: Entries, *, is_old: bool) -> Keys:
    """A parameter that the file names keeps its value, and one at its old default gets today's."""
    params, read = _entries(top.get("params")), _params_read(top)
    for name, value in recorded_for("params", base.paths).items():
        place = top["extends"].place
        if name in read and (name not in base.params or base.params[name].value is None):
            params = {name: Item(value, place, place, str(value))} | params
        elif is_old and name in params and params[name].value == value:
            params = _without(params, [name])
        if params or isinstance(top.get("params", top["extends"]).value, dict):
            top = top | {"params": Item(params, place, place)}
    return top


def _without(entries: Keys, names: Collection[str]) -> Keys:
    return {name: item for name, item in entries.items() if name not in names}


def _new_entry(entry: Item) -> Item:
    if not (keys := dict(_entries(entry))):
        return entry
    for key in ("inputs", "params"):
        if optional := keys.pop(f"optional_{key}", None):
            marked = _each(optional, lambda _, item: replace(item, is_optional=True))
            keys[key] = replace(optional, value=_entries(marked) | _entries(keys.get(key)))
    kind = keys["type"].text or "" if "type" in keys else "$"
    if "type" in keys:
        keys["type"] = _new_graph(keys["type"])
    if "inputs" in keys and (kind in installed_graphs() or looks_like_path(kind) or "$" in kind):
        keys["inputs"] = _renamed(keys["inputs"], _TRACKER_PORTS.get)
    return replace(entry, value=keys)


def _new_graph(item: Item) -> Item:
    new = recorded("graphs").get(item.text or "")
    return replace(item, value=new, text=new) if new else item


def _references(top: Keys) -> list[Item]:
    found: list[Item] = []

    def noted(item: Item) -> Item:
        found.append(item)
        return item

    _rewritten(top, noted)
    return found


def _with_references(top: Keys, new_name: Callable[[str], str | None]) -> Keys:
    def rewritten(item: Item) -> Item:
        if not (new := new_name(source_name(item))):
            return item
        text = re.sub(rf"(?!previous\s*\()(?<![\w-]){PATH}", new, item.text or "", count=1)
        return replace(item, value=text, text=text)

    return _rewritten(top, rewritten)


def _rewritten(top: Keys, rewrite: Callable[[Item], Item]) -> Keys:
    """With each reference to a node passed through `rewrite`."""

    def each_in(_: str, item: Item) -> Item:
        if isinstance(item.value, list):
            return replace(item, value=[rewrite(inner) for inner in item.value])
        return rewrite(item)

    def in_entry(key: str, item: Item) -> Item:
        if key == "params":
            return _each(item, lambda _, value: _copied_from(value, rewrite))
        return rewrite(item) if key == "when" else _each(item, each_in) if key == "inputs" else item

    def in_section(key: str, item: Item) -> Item:
        if key == "nodes":
            return _each(item, lambda _, entry: _each(entry, in_entry))
        if key in ("outputs", "stages"):
            return _each(item, each_in)
        return rewrite(item) if key == "cuts" else item

    return {key: in_section(key, item) for key, item in top.items()}


def _copied_from(item: Item, rewrite: Callable[[Item], Item]) -> Item:
    """`$node.*` names a node too."""
    if not (copied := re.fullmatch(rf"\$({PATH})\.\*", item.text or "")):
        return item
    text = f"${rewrite(replace(item, text=copied[1])).text}.*"
    return replace(item, value=text, text=text)


def _entries(item: Item | None) -> Keys:
    return item.value if item and isinstance(item.value, dict) else {}


def _each(item: Item, change: Callable[[str, Item], Item]) -> Item:
    entries = _entries(item)
    return replace(item, value={k: change(k, v) for k, v in entries.items()}) if entries else item


def _renamed(item: Item, new_name: Callable[[str], str | None]) -> Item:
    entries = _entries(item)
    return (
        replace(item, value={new_name(k) or k: v for k, v in entries.items()}) if entries else item
    )
