"""Edits of a graph's text that set node entries, and add or remove lines and zones."""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from ..errors import InputError
from ..graph import Graph
from ..graph.writing import reference
from ..node.params import plain
from .edits import Keys, with_value
from .kinds import kinds_for
from .parameters import keys_of

SHAPES = "lines", "zones"
"""The parameters that hold named shapes, which can be drawn on the frame."""


def with_entries(text: str, entries: Mapping[str, Any]) -> str:
    """Merge entries into the text's nodes, as a variant's entries would be merged."""
    for name, entry in entries.items():
        for keys, value in _leaves(entry, ["nodes", name]):
            text = with_value(text, keys, value)
    return text


def _leaves(value: Any, keys: list[str]) -> Iterator[tuple[Keys, Any]]:
    if not isinstance(value, dict) or len(keys) > 3:
        yield keys, value
        return
    for key, inner in value.items():
        yield from _leaves(inner, [*keys, key])


def unused_name(name: str, taken: set[str]) -> str:
    return next(n for n in (f"{name}-{k}" if k > 1 else name for k in count(1)) if n not in taken)


def shapes_in(graph: Graph) -> dict[str, dict[str, Any]]:
    holders = {kind: _holder(graph, kind) for kind in SHAPES}
    return {k: plain(graph.nodes[n].params[k]) if n else {} for k, n in holders.items()}


def _holder(graph: Graph, kind: str) -> str | None:
    return next((n for n, v in graph.nodes.items() if isinstance(v.params.get(kind), dict)), None)


def change_shape(text: str, graph: Graph, kind: str, name: str | None, points: Any) -> str:
    """Add a line or zone, with a counting node if there is none. Without `points`, remove one."""
    shapes = shapes_in(graph)[kind]
    if points is None:
        shapes.pop(name or "", None)
    else:
        shapes[unused_name(name or kind[:-1], set(shapes))] = points
    if holder := _holder(graph, kind):
        return with_value(text, keys_of(graph, graph.nodes[holder], kind), shapes)
    counting = [k for k in kinds_for(graph).values() if kind in k.params and "tracks" in k.inputs]
    if not counting or "tracks" not in graph.outputs:
        raise InputError(f"{kind} count tracks, and this graph has no output `tracks`.")
    node = unused_name(kind, {*graph.nodes, *graph.subgraphs, *graph.inputs, *graph.outputs})
    inputs = {"tracks": reference(graph, graph.outputs["tracks"])}
    entry = {"type": counting[0].name, "inputs": inputs, "params": {kind: shapes}}
    text = with_value(with_value(text, ["nodes", node], entry), ["outputs", node], node)
    return with_value(text, ["stages", f"Count at the {kind}"], [node]) if graph.stages else text
