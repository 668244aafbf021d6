"""The outputs of nodes on a clip, under keys that change with all that lies upstream."""

from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

from ..graph import Graph
from ..messages import ProbabilityMap
from ..storage.cache.keys import units_of

# For the graph as it is, and for its earlier states, to which an undo returns.
PRESENT_BYTES, _EARLIER_BYTES = 1e9, 3e8


@dataclass
class Kept:
    """One node's."""

    outputs: dict[int, tuple[Any, ...]] = field(default_factory=dict)
    """By frame index."""
    size: int = 0
    """Once it has all frames."""
    on_demand: bool = False
    """They are too large, and are worked out again for the frame that is looked at."""


class Memory:
    def __init__(self) -> None:
        self._kept: dict[tuple[str, str], Kept] = {}

    def of(self, graph: Graph, seed: int) -> dict[str, Kept]:
        """By node. What has not been used for longest is forgotten."""
        units = units_of(graph, {None: ""} | {name: name for name in graph.inputs}, seed)
        keys = [(unit.key or uuid4().hex, name) for unit in units for name in unit.nodes]
        present = {key: self._kept.pop(key, _fresh(graph, key[1])) for key in keys}
        room, earlier = _EARLIER_BYTES, {}
        for key, kept in self._kept.items():
            room -= kept.size
            if kept.outputs and room > 0:
                earlier[key] = kept
        self._kept = present | earlier
        return {name: kept for (_, name), kept in present.items()}


def _fresh(graph: Graph, name: str) -> Kept:
    """A lazy map holds on to all that it has worked out."""
    spec = graph.nodes[name].spec
    is_lazy = any(issubclass(port.kind, ProbabilityMap) for port in spec.outputs.values())
    return Kept(on_demand=is_lazy and spec.cls.stateless)
