"""How a variant differs from the graph that it extends."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

from ..errors import InputError
from ..node.params import plain
from .access import ON_DISK, Access
from .build import assemble
from .controls import CUTS
from .model import Block, Graph, Link, PlacedNode

_LONGEST_VALUE = 18


@dataclass
class Changes:
    parent: Graph
    added: set[str] = field(default_factory=set)
    changed: dict[str, list[str]] = field(default_factory=dict)
    """For a node or subgraph, a line on each thing that differs."""
    dropped: dict[str, Block] = field(default_factory=dict)
    """The dropped blocks, leaving out those inside a part that was dropped or replaced."""
    inside: set[str] = field(default_factory=set)
    """The parts that have kept their type, and in which something differs."""
    wires: set[tuple[str, str]] = field(default_factory=set)
    """The inputs, as node and port, that read something new. The graph's outputs have node ""."""
    only_additions: bool = False

    def additions(self) -> "Changes | None":
        """Keep the added blocks and the new wires alone. Return None if no block was added."""
        inside = {p for p in self.inside if any(name.startswith(f"{p}/") for name in self.added)}
        kept = replace(self, changed={}, dropped={}, inside=inside, only_additions=True)
        return kept if self.added else None


def changes_of(graph: Graph, access: Access = ON_DISK) -> Changes:
    if graph.parent is None:
        raise InputError(f"{graph.name} has no `extends`, so it has no changes to mark.")
    # It may have mistakes that only the variant mends, such as a parameter without a value.
    parent, _ = assemble(graph.parent, {}, graph.classes, access)
    before, after, changes = parent.blocks, graph.blocks, Changes(parent)
    kept = {""}
    for name, part in graph.subgraphs.items():
        if _outer(name) in kept and name in before and before[name].type_name == part.type_name:
            kept.add(name)
    changes.dropped = {n: b for n, b in before.items() if n not in after and _outer(n) in kept}
    for block in after.values():
        old = before.get(block.name)
        wires = _rewired(_sources(parent, old.links if old else {}), _sources(graph, block.links))
        changes.wires |= {(block.name, port) for port in wires}
        if old is None:
            changes.added.add(block.name)
        elif lines := _differences(old, block, wires):
            changes.changed[block.name] = lines
    outputs = _rewired(_sources(parent, parent.outputs), _sources(graph, graph.outputs))
    changes.wires |= {("", name) for name in outputs}
    marked = (*changes.added, *changes.changed, *changes.dropped)
    changes.inside = {part for part in kept if any(name.startswith(f"{part}/") for name in marked)}
    return changes


def _outer(name: str) -> str:
    return name.rpartition("/")[0]


def _sources(graph: Graph, links: dict[str, Link]) -> dict[str, Link]:
    """A main output is the same wire after a swap, whatever the new type calls it."""
    return {
        port: replace(link, port="out")
        if link.node in graph.subgraphs and link.port == graph.output_link(link.node, None).port
        else link
        for port, link in links.items()
        if not port.startswith(CUTS)
    }


def _rewired(old: dict[str, Link], new: dict[str, Link]) -> list[str]:
    return [port for port in {**old, **new} if old.get(port) != new.get(port)]


def _differences(old: Block, new: Block, wires: list[str]) -> list[str]:
    if old.type_name != new.type_name:
        return [f"was {old.type_name}"]
    if old.has_each != new.has_each:
        return ["each is new" if new.has_each else "each is gone"]
    code = [[n.spec for n in b.at_work] for b in (old, new) if isinstance(b, PlacedNode)]
    if code and code[0] != code[-1]:
        return ["has other code"]
    before = _settings(old)
    values = [
        f"{name}: {_shown(before.get(name))} \u2192 {_shown(value)}"
        for name, value in _settings(new).items()
        if plain(before.get(name)) != plain(value)
    ]
    return values + [
        f"{port.strip('()')} \u2190 {new.links.get(port, 'nothing')}" for port in wires
    ]


def _settings(block: Block) -> dict[str, Any]:
    """The block's parameters, and with `each` also its keys and the parameters inside it."""
    if not (isinstance(block, PlacedNode) and block.each):
        return block.params
    inner = {
        f"{node.name}.{name}"[len(block.name) + 1 :]: value
        for node in block.each.body.nodes.values()
        for name, value in _settings(node).items()
    }
    return inner | {"each.seconds": block.each.seconds, "each.keep": block.each.keep}


def _shown(value: Any) -> str:
    text = json.dumps(plain(value), ensure_ascii=False).replace('"', "").removesuffix(".0")
    return text if len(text) <= _LONGEST_VALUE else f"\u2026{text[1 - _LONGEST_VALUE :]}"
