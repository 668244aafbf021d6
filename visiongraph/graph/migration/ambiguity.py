"""Decides what a file means where it uses a name that its base has gained or changed since."""

from dataclasses import replace

from ...errors import Problem
from ...node.registry import find_node
from ...node.spec import spec_of
from ..catalog import installed_graphs, is_installed
from ..entries import Entries
from ..located import Item, entries_of
from ..moved import moved_to, recorded, recorded_for
from .rewriting import Keys, each_entry, params_read, with_keys_renamed


def seems_old(top: Keys, base: Entries, clashes: set[str], read: set[str]) -> bool:
    """Whether a file that both formats could mean is taken for an older one.

    It is wherever the two meanings differ, since a stored file must go on meaning the same.
    """
    nodes = entries_of(top.get("nodes"))
    for name in sorted(clashes):
        keys = entries_of(nodes[name])
        cls = find_node(keys["type"].text or "")
        # One that lacks the inputs that it needs can only be meant to replace a node.
        if "inputs" in keys or (cls and not spec_of(cls).main_inputs):
            message = (
                f"'{name}' is taken for a node of your own, as in format 2. To replace the "
                "built-in one, add `version: 3`. To keep it so, add `version: 2`."
            )
            base.migration_notes.append(Problem(nodes[name].key, message))
            return True
    # A node that has been wrapped in a part of the same name is replaced inside that part.
    for name in nodes.keys() & base.nodes.keys() & recorded_for("nodes", base.paths).keys():
        chosen, usual = entries_of(nodes[name]).get("type"), base.nodes[name].type
        if chosen and usual and chosen.value != usual.value:
            return True
    has_moved = bool(read & recorded_for("references", base.paths).keys() - clashes)
    return has_moved or bool(_users_params(top, base)) or changes_whole_tracker(top, base)


def _users_params(top: Keys, base: Entries) -> set[str]:
    """The parameters that the file declares and reads, and that its base has gained since."""
    names = {path: name for name, path in installed_graphs().items()}
    had = [recorded("declared").get(names[path]) for path in base.paths if path in names]
    if not had or had[-1] is None:
        return set()
    gained = {n for n, item in base.params.items() if is_installed(item.place.origin)} - {*had[-1]}
    return gained & entries_of(top.get("params")).keys() & params_read(top)


def with_users_params_renamed(top: Keys, base: Entries) -> Keys:
    def rewritten(item: Item) -> Item:
        if isinstance(item.value, list):
            return replace(item, value=[rewritten(inner) for inner in item.value])
        if (text := item.text or "").startswith("$") and text[1:] in names:
            return replace(item, value=f"${names[text[1:]]}", text=f"${names[text[1:]]}")
        return each_entry(item, lambda _, inner: rewritten(inner))

    if not (names := {name: f"my-{name}" for name in sorted(_users_params(top, base))}):
        return top
    for old, new in names.items():
        message = (
            f"your parameter '{old}' is now '{new}', since {top['extends'].text} has gained one "
            "of that name. Rename yours. If you mean that one, add `version: 3`."
        )
        base.migration_notes.append(Problem(top["params"].value[old].key, message))
    return top | {
        "params": with_keys_renamed(top["params"], names.get),
        "nodes": rewritten(top["nodes"]),
    }


def changes_whole_tracker(top: Keys, base: Entries) -> bool:
    """Whether the file treats `tracker` as the whole graph that it was, detector included."""
    entry = entries_of(entries_of(top.get("nodes")).get("tracker"))
    old_defaults = recorded_for("params", base.paths)
    chosen = entries_of(top.get("params")).get("tracker") or base.params.get("tracker")
    if "type" in entry or "tracker" not in old_defaults or not chosen:
        return False
    settings = {*base.params, *old_defaults} & entries_of(entry.get("params")).keys()
    is_rewired = entries_of(entry.get("inputs")).keys() == {"image"} or "when" in entry
    return chosen.value == "parts/tracker" and bool(settings or is_rewired)


def with_whole_tracker(top: Keys, base: Entries) -> Keys:
    """Make that whole graph the tracker again. Its nodes have the same paths as the base's."""

    def inside(key: str) -> str | None:
        node, dot, name = key.rpartition(".")
        return dot and f"{moved_to(moves, f'tracker/{node}') or f'tracker/{node}'}.{name}"

    moves, entry = recorded_for("nodes", base.paths), top["nodes"].value["tracker"]
    whole, place = recorded_for("params", base.paths)["tracker"], entry.place
    params = entries_of(top.get("params")) | {"tracker": Item(whole, place, place, whole)}
    entry = each_entry(
        entry, lambda key, item: with_keys_renamed(item, inside) if key == "params" else item
    )
    nodes = replace(top["nodes"], value=top["nodes"].value | {"tracker": entry})
    return top | {"params": Item(params, place, place), "nodes": nodes}
