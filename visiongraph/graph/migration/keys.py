"""Replaces the keys, graphs and ports that format 3 has dropped."""

from collections.abc import Collection
from dataclasses import replace

from ...errors import Problem
from ..catalog import installed_graphs, looks_like_path
from ..entries import NOW_LISTS, OLD_LIST_PORTS, listed, source_name
from ..located import Item, entries_of
from ..moved import recorded
from .rewriting import Keys, each_entry, with_keys_renamed, with_sources_renamed, without_keys

TRACKER_PORTS = {"detector_mask": "mask", "detector_map": "map"}


def with_new_keys(top: Keys, notes: list[Problem]) -> Keys:
    """Replace the keys, graphs and ports that format 3 has dropped."""
    top, nodes = dict(top), entries_of(top.get("nodes"))
    if offers := top.pop("offers", None):
        outputs = entries_of(top.get("outputs"))
        top["outputs"] = replace(offers, value=outputs | entries_of(offers) | outputs)
    if entries_of(top.get("params")):
        top["params"] = each_entry(top["params"], lambda _, value: _new_graph(value))
    if nodes:
        top["nodes"] = each_entry(top["nodes"], lambda _, entry: _new_entry(entry))
    if "extends" in top and recorded("graphs").get(old := top["extends"].text or ""):
        top = _on_its_successor(top, recorded("nodes")[old], notes)
    return top


def with_old_ports_listed(wiring: Keys, port: str, others: Collection[str]) -> Keys:
    """Move `more` and `further` into the list of `port`, which the node's type names."""
    old = [name for name in OLD_LIST_PORTS if name in wiring and name not in others]
    if not old or port not in NOW_LISTS:
        return wiring
    places = dict(enumerate(listed(wiring[port]) if port in wiring else ()))
    places |= {1 + OLD_LIST_PORTS.index(name): wiring[name] for name in old}
    items = [places[number] for number in sorted(places)]
    return without_keys(wiring, old) | {port: replace(wiring[old[0]], value=items, home=None)}


def _on_its_successor(top: Keys, moves: dict[str, str], notes: list[Problem]) -> Keys:
    """Move a variant of a graph that is gone to its successor.

    A node that has moved to "" has no counterpart.
    """

    def without_lost(_: str, item: Item) -> Item:
        kept = {k: v for k, v in entries_of(item).items() if moves.get(source_name(v)) != ""}
        return replace(item, value=kept) if entries_of(item) else item

    top = top | {"extends": _new_graph(top["extends"])}
    for name, entry in entries_of(top.get("nodes")).items():
        if moves.get(name) == "":
            message = f"this has no effect, since {top['extends'].text} has no node like '{name}'."
            notes.append(Problem(entry.key, f"{message} Remove it."))
    if nodes := {k: v for k, v in entries_of(top.get("nodes")).items() if moves.get(k) != ""}:
        rewired = {
            name: replace(each_entry(entry, without_lost), is_default=name in moves)
            for name, entry in nodes.items()
        }
        top["nodes"] = with_keys_renamed(replace(top["nodes"], value=rewired), moves.get)
    else:
        top.pop("nodes", None)
    return with_sources_renamed(top, moves.get)


def _new_entry(entry: Item) -> Item:
    if not (keys := dict(entries_of(entry))):
        return entry
    for key in ("inputs", "params"):
        if optional := keys.pop(f"optional_{key}", None):
            marked = each_entry(optional, lambda _, item: replace(item, is_optional=True))
            keys[key] = replace(optional, value=entries_of(marked) | entries_of(keys.get(key)))
    kind = keys["type"].text or "" if "type" in keys else "$"
    if "type" in keys:
        keys["type"] = _new_graph(keys["type"])
    if "inputs" in keys and (kind in installed_graphs() or looks_like_path(kind) or "$" in kind):
        keys["inputs"] = with_keys_renamed(keys["inputs"], TRACKER_PORTS.get)
    return replace(entry, value=keys)


def _new_graph(item: Item) -> Item:
    new = recorded("graphs").get(item.text or "")
    return replace(item, value=new, text=new) if new else item
