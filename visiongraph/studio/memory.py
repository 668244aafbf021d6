"""An in-memory cache of the nodes' outputs on a clip, keyed by everything upstream of them."""

from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

from ..graph import Graph
from ..messages import ProbabilityMap
from ..storage.cache.keys import units_of

# For the graph as it is, and for its earlier states, to which an undo returns.
PRESENT_BYTES, _EARLIER_BYTES = 1e9, 3e8


@dataclass
class Cached:
    """The cached outputs of one node."""

    outputs: dict[int, tuple[Any, ...]] = field(default_factory=dict)
    """The outputs by frame index."""
    size: int = 0
    """The estimated bytes for the whole clip."""
    on_demand: bool = False
    """Whether the outputs are too large to keep, and are recomputed for the frame on display."""


class Memory:
    def __init__(self) -> None:
        self._cache: dict[tuple[str, str], Cached] = {}

    def of(self, graph: Graph, seed: int) -> dict[str, Cached]:
        """Return each node's cache entry, and evict the least recently used of the others."""
        units = units_of(graph, {None: ""} | {name: name for name in graph.inputs}, seed)
        keys = [(unit.key or uuid4().hex, name) for unit in units for name in unit.nodes]
        present = {key: self._cache.pop(key, _fresh(graph, key[1])) for key in keys}
        room, earlier = _EARLIER_BYTES, {}
        for key, cached in self._cache.items():
            room -= cached.size
            if cached.outputs and room > 0:
                earlier[key] = cached
        self._cache = present | earlier
        return {name: cached for (_, name), cached in present.items()}


def _fresh(graph: Graph, name: str) -> Cached:
    """Make an empty entry. A probability map is not kept, since it grows with each query."""
    spec = graph.nodes[name].spec
    is_lazy = any(issubclass(port.kind, ProbabilityMap) for port in spec.outputs.values())
    return Cached(on_demand=is_lazy and spec.cls.stateless)
