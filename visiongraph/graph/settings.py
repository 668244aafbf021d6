"""Hands each setting down to the parts that take it, and refuses one that takes no effect."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches

from ..errors import Place, Problem, suggest
from ..node.params import Parameter
from .blame import is_users
from .catalog import is_installed
from .entries import NoSuchNode, items_in
from .located import Item
from .model import Block, Graph, Subgraph
from .roles import DETECTOR, TRACKER
from .scope import Scope
from .values import names_read

DEVICE = "device"
"""The one setting that reaches every node that has a parameter of its name."""
_CLASSES = "classes"


class Settings:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._takers: dict[Place, set[str]] = {}
        """For where a value is written, the nodes that get it."""
        self._declared: set[Place] = set()
        self._expected: dict[Place, tuple[str, str, Item, bool]] = {}
        """For each setting: the block that it is for, its name, and whether that declares it."""
        self._idle: list[Problem] = []
        self._unpaced: set[Place] = set()

    def expect(self, scope: Scope) -> None:
        """Note the settings with which a graph is opened. Each must reach a node."""
        for name, item in (scope.params | scope.passing).items():
            is_ours, is_declared = is_installed(item.place.origin), name in scope.params
            if is_ours and is_declared:
                # An installed graph cannot know what its user will override.
                self._declared.add(item.place)
            elif not (item.is_default or item.is_optional):
                block = scope.prefix.rstrip("/")
                self._expected.setdefault(item.place, (block, name, item, is_declared))

    def note_used(self, node: str, *items: Item) -> None:
        for inner in (inner for item in items for inner in items_in(item)):
            self._takers.setdefault(inner.place, set()).add(node)

    def note_unpaced(self, pace: str) -> None:
        """The detector runs on every frame, so a setting of only its `when` node has no effect."""
        nodes = {node.name for node in self._graph.nodes_in(pace)}
        for place, takers in self._takers.items():
            if takers & nodes:
                takers -= nodes
                self._unpaced.add(place)

    def note_dropped(self, scope: Scope, local: str, cause: Item | None) -> None:
        """A node is left out, because `cause` is null or is a whole graph that stands in for it."""
        assert cause is not None
        self.note_used(scope.prefix + local, cause)
        why = f"'{cause.value}' stands in for it" if cause.value else "its type is null"
        entry = scope.file.nodes[local]
        for item in entry.settings:
            # What stands beside the node in its own file is a constant, and no setting.
            is_constant = is_installed(item.place.origin) or item.place.origin == entry.place.origin
            if not (item.is_optional or is_constant):
                message = f"this changes nothing, since node '{scope.prefix}{local}' does not run"
                self._idle.append(Problem(item.key, f"{message}: {why}. Remove it."))

    def for_node(
        self, scope: Scope, name: str, known: Mapping[str, Parameter], written: dict[str, Item]
    ) -> dict[str, Item]:
        """Of a graph's parameters, only a node with a role gets those that it does not name."""
        offered, entry = _handed_down(scope), scope.file.nodes[name.rpartition("/")[2]]
        if entry.role not in (DETECTOR, TRACKER) and not entry.type_parameter:
            # A stage that a variant has replaced starts with its own defaults.
            offered = {k: v for k, v in offered.items() if not _is_built_in(v)}
        taken = {k: v for k, v in offered.items() if k in known and (entry.role or k == DEVICE)}
        taken |= {k: v for k, v in written.items() if k in known or not v.is_optional}
        classes = taken.get(_CLASSES) if _CLASSES in known else None
        if classes and _asks_for_no_class(classes) and classes.value not in known[_CLASSES].words:
            # A detector that does not know `auto` gives all its classes.
            taken[_CLASSES] = replace(classes, value=[], text=None)
        # A node that is given no model runs nothing on a device.
        is_idle = "model" in taken and taken["model"].value is None
        self.note_used(name, *(v for k, v in taken.items() if not (is_idle and k == DEVICE)))
        return taken

    def for_subgraph(
        self, scope: Scope, name: str, declared: Collection[str], written: dict[str, Item]
    ) -> dict[str, Item]:
        """A built-in default goes to the subgraphs that declare it, and all else to any depth."""
        offered = _handed_down(scope)
        given = {k: v for k, v in offered.items() if k in declared or not _is_built_in(v)}
        if scope.file.nodes[name.rpartition("/")[2]].role is TRACKER:
            # A whole graph keeps its own classes, unless some are asked for.
            given = {k: v for k, v in given.items() if not _asks_for_no_class(v)}
        for key, item in written.items():
            # What a `$name` gives is expected here, even if it is the graph's default.
            if key not in declared and not item.is_optional:
                self._expected.setdefault(item.key, (name, key, item, False))
        return given | written

    def conclude(self) -> list[Problem]:
        """The settings that nothing knows. Those that only take no effect go to the graph."""
        unknown = []
        used = self._graph.used = {place for place, takers in self._takers.items() if takers}
        for block, name, item, is_declared in self._expected.values():
            is_unset = is_declared and item.value in (None, [])
            if is_unset or item.place in used | self._declared:
                continue
            who = str(self._graph.block(block)) if block else "the graph"
            if is_declared:
                self._idle.append(Problem(item.place, self._why_idle(block, who, name, item)))
            elif name == DEVICE:
                message = (
                    f"{who} runs no neural model, so a device would change nothing. Remove it."
                )
                unknown.append(Problem(item.key, message))
            else:
                message = f"{who} has no parameter '{name}'. {self._hint(block, name, item)}"
                unknown.append(Problem(item.key, message))
        self._graph.idle_settings = self._idle
        return unknown

    def no_such_node(self, problem: NoSuchNode) -> Problem:
        names, last = [block.name for block in self._blocks()], problem.path.rpartition("/")[2]
        alike = sorted((n for n in names if n.endswith(f"/{last}")), key=len)
        hint = f"Did you mean '{alike[0]}'?" if alike else suggest(problem.path, names)
        return Problem(problem.place, f"the graph has no node '{problem.path}'. {hint}")

    def _blocks(self, outer: str = "") -> Iterator[Block]:
        blocks = self._graph.blocks.values()
        return (block for block in blocks if not outer or block.name.startswith(f"{outer}/"))

    def _why_idle(self, block: str, who: str, name: str, item: Item) -> str:
        idle = f"'{name}' would change nothing, since"
        if item.place in self._unpaced:
            return f"{idle} the tracker needs its detector on every frame. Remove it."
        for part in self._blocks(block):
            is_role = part.slot and part.slot.name == name
            pinned = part.chosen_at if is_role else name in part.given and part.given[name].place
            if pinned and pinned != item.place and is_users(pinned):
                return f"{idle} {pinned} sets it for node '{part.name}'. Change it there."
        depth = block.count("/") + bool(block)
        slots = (
            part for part in self._blocks(block) if part.slot and part.name.count("/") == depth
        )
        chosen = ", ".join(f"the {part.slot.name} {part.type_name}" for part in slots if part.slot)
        advice = f"It has {chosen}. " * bool(chosen) + "Remove it, or choose a part that takes it."
        fault = f"no part of {who} takes '{name}', so it would change nothing."
        return f"{fault} {self._misspelt(block, name) or advice}"

    def _misspelt(self, block: str, name: str) -> str:
        """A hint, if the graph or a part of it has a parameter of nearly this name."""
        parts = (part for part in self._blocks(block) if isinstance(part, Subgraph))
        declared = {*self._graph.params, *(key for part in parts for key in part.params)}
        alike = get_close_matches(name, sorted(declared - {name}), 1, 0.85)
        return f"Did you mean '{alike[0]}'?" if alike else ""

    def _hint(self, block: str, name: str, item: Item) -> str:
        if block and name in self._graph.params:
            return f"It is a parameter of the whole graph, so set '{name}'."
        declared = self._graph.block(block).params if block else self._graph.params
        inner = [f"{b.name}.{parameter}" for b in self._blocks(block) for parameter in b.params]
        knobs = [*declared, *(knob.removeprefix(f"{block}/") for knob in inner)]
        knobs = [knob for knob in knobs if knob != name]
        # The outermost one, since it may stand for several inside.
        owners = [b for b in self._blocks(block) if name in b.params]
        owners.sort(key=lambda b: b.name.count("/"))
        if owner := next((b.name for b in owners if self._graph.takes(b.name, name)), None):
            path = owner.removeprefix(f"{block}/")
            return f"Did you mean '{path}.{name}'?"
        if owners:
            return f"Also, {self._why_idle(owners[0].name, str(owners[0]), name, item)}"
        hint = self._misspelt(block, name) or suggest(name, knobs)
        if hint.startswith("Did"):
            return hint
        return f"{suggest(name, {*declared} - {name})} Set a node's parameter as NODE.PARAMETER."


def _is_built_in(item: Item) -> bool:
    return item.is_default and is_installed(item.place.origin)


def _asks_for_no_class(item: Item) -> bool:
    return _is_built_in(item) and item.value in ([], "auto")


def _handed_down(scope: Scope) -> dict[str, Item]:
    """The graph parameters that no node names, and the settings that only pass through."""
    file = scope.file
    read = names_read(file.nodes.values())
    return scope.passing | {
        name: item
        for name, item in scope.params.items()
        if item.value is not None
        and (name in file.handed_down or name == DEVICE or not (item.is_default or name in read))
    }
