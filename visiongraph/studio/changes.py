"""What the page's controls do, each as a change to the text."""

import re
from itertools import count
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..graph import Graph
from ..graph.kinds import Kind
from ..graph.located import bare, parse_option
from ..node.params import plain
from .edits import MISSING, Keys, value_at, with_value
from .kinds import guessed_wiring, kinds_for, reference, wiring_in_place_of
from .parameters import keys_of

SHAPES = "lines", "zones"
"""A parameter of such a name holds outlines by name, which can be drawn on the frame."""


def set_parameter(text: str, keys: Keys, typed: str) -> str:
    return with_value(text, keys, bare(parse_option(typed, "")))


def replacements(graph: Graph, name: str) -> list[Kind]:
    """Those of its own role first."""
    block = graph.nodes.get(name) or graph.subgraphs.get(name)
    if block is None or "/" in name:
        return []
    kinds = (kind for kind in kinds_for(graph).values() if kind.name != block.type_name)
    fitting = [kind for kind in kinds if wiring_in_place_of(graph, name, kind) is not None]
    role = re.split(r"[./]", block.type_name)[0]
    return sorted(fitting, key=lambda kind: not kind.name.startswith(role))


def replace_node(text: str, graph: Graph, name: str, type_name: str) -> str:
    kind = next((kind for kind in replacements(graph, name) if kind.name == type_name), None)
    if kind is None:
        raise InputError(f"{type_name} does not fit in the place of '{name}'.")
    written = value_at(text, ["nodes", name, "inputs"])
    old = (graph.nodes.get(name) or graph.subgraphs[name]).links
    wiring = wiring_in_place_of(graph, name, kind) or {}
    for port, source in wiring.items():
        # A reference that stays keeps its spelling.
        if port in old and source == str(old[port]) and port in _mapping(written):
            wiring[port] = written[port]
    text = with_value(text, ["nodes", name, "type"], type_name)
    text = with_value(text, ["nodes", name, "params"], MISSING)
    return with_value(text, ["nodes", name, "inputs"], wiring)


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def add_node(text: str, graph: Graph, type_name: str) -> tuple[str, str]:
    """The new text, and the node's name."""
    if (kind := kinds_for(graph).get(type_name)) is None:
        raise InputError(f"unknown node type '{type_name}'.")
    taken = {*graph.nodes, *graph.subgraphs, *graph.inputs}
    name = _unused(re.split(r"[./]", type_name)[-1].lower(), taken)
    entry = {"type": type_name, "inputs": guessed_wiring(graph, kind)}
    return with_value(text, ["nodes", name], entry), name


def _unused(name: str, taken: set[str]) -> str:
    return next(n for n in (f"{name}-{k}" if k > 1 else name for k in count(1)) if n not in taken)


def shapes_in(graph: Graph) -> dict[str, dict[str, Any]]:
    holders = {kind: _holder(graph, kind) for kind in SHAPES}
    return {k: plain(graph.nodes[n].params[k]) if n else {} for k, n in holders.items()}


def _holder(graph: Graph, kind: str) -> str | None:
    return next((n for n, v in graph.nodes.items() if isinstance(v.params.get(kind), dict)), None)


def change_shape(
    text: str, graph: Graph, path: Path, kind: str, name: str | None, points: Any
) -> str:
    """Add a line or a zone, or without `points` remove one. A node to count at it is added too."""
    shapes = shapes_in(graph)[kind]
    if points is None:
        shapes.pop(name or "", None)
    else:
        shapes[_unused(name or kind[:-1], set(shapes))] = points
    if holder := _holder(graph, kind):
        return with_value(text, keys_of(graph, graph.nodes[holder], kind, path), shapes)
    counting = [k for k in kinds_for(graph).values() if kind in k.params and "tracks" in k.inputs]
    if not counting or "tracks" not in graph.outputs:
        raise InputError(f"{kind} count tracks, and this graph has no output `tracks`.")
    node = _unused(kind, {*graph.nodes, *graph.subgraphs, *graph.inputs, *graph.outputs})
    inputs = {"tracks": reference(graph, graph.outputs["tracks"])}
    entry = {"type": counting[0].name, "inputs": inputs, "params": {kind: shapes}}
    return with_value(with_value(text, ["nodes", node], entry), ["outputs", node], node)
