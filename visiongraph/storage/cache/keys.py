"""A key for each unit of a graph: a loop, or a node outside any."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import networkx as nx
import numpy as np

from ...graph.model import Graph, Link, PlacedNode
from ...graph.public_ids import with_id_links
from ...media.source import Source
from ...models import ModelName, catalogue, companions, local_file
from ...node.params import plain
from .digests import code_digest, content_digest, digest, environment_digest


class Feed(Protocol):
    """What the cache needs of `inputs.feed.Feed`, which lies on a higher floor."""

    live: bool
    sources: dict[str, Source]
    tagging: list[str]
    timing: Any

    def read(self) -> tuple[Any, ...] | None: ...


@dataclass(frozen=True)
class Unit:
    nodes: tuple[str, ...]
    reads: tuple[Link, ...]
    """The links that enter the unit from outside."""
    key: str | None
    """A digest of all that the unit's outputs depend on, or None if that is not known."""


def input_keys(feed: Feed) -> dict[str | None, str] | None:
    """The key of each input, and under None that of the frame tags. None unless all are files."""
    if feed.live or any(source.files is None for source in feed.sources.values()):
        return None
    contents = {
        name: [
            *(type(source).__name__, repr(source.facts), source.fps, source.paired_at),
            *map(content_digest, source.files or ()),
        ]
        for name, source in feed.sources.items()
    }
    tags = digest(environment_digest(), [contents[name] for name in feed.tagging], feed.timing)
    return {None: tags} | {name: digest(tags, name, content) for name, content in contents.items()}


def units_of(graph: Graph, inputs: Mapping[str | None, str], seed: int) -> list[Unit]:
    """The graph's strongly connected components with their keys, in topological order."""
    graph = with_id_links(graph)
    loops = nx.condensation(graph.dependencies(with_previous=True))
    keys: dict[str, str | None] = {}
    units = []
    for number in nx.topological_sort(loops):
        names = tuple(sorted(loops.nodes[number]["members"]))
        nodes = [graph.nodes[name] for name in names]
        links = [
            (port, link) for node in nodes for port, link in sorted(graph.sources(node).items())
        ]
        # Inside the unit a name will do. An optional input that is not fed has no key.
        keys |= {name: name for name in names}
        origins = [keys[link.node] if link.node else inputs.get(link.port, "") for _, link in links]
        described = [_described(node, seed) for node in nodes]
        wiring = [(port, link.port, link.delay) for port, link in links]
        known = None not in (*origins, *described)
        key = digest(inputs[None], names, described, origins, wiring) if known else None
        keys |= dict.fromkeys(names, key)
        units.append(Unit(names, tuple(link for _, link in links if link.node not in names), key))
    return units


def _described(node: PlacedNode, seed: int) -> list[Any] | None:
    if each := node.each:
        inner = [_described(placed, seed) for placed in each.body.nodes.values()]
        wiring = each.body.resolved()
        keys = [each.seconds, each.keep, node.spec.holds_back, sorted(node.links)]
        return None if None in inner else [inner, wiring, keys]
    if (code := code_digest(node.spec.cls)) is None:
        return None
    random = any(port.kind is np.random.Generator for port in node.spec.arguments)
    # What a function's array is stored as depends on its readers.
    arrays = [port.kind.__name__ for port in node.spec.outputs.values() if port.is_array]
    return [code, _by_content(node.params), sorted(node.links), random and [seed], *arrays]


def _by_content(value: Any) -> Any:
    """A parameter's value, with the content of each file that it names."""
    if isinstance(value, dict):
        return [(plain(key), _by_content(inner)) for key, inner in value.items()]
    if isinstance(value, list | tuple):
        return [_by_content(inner) for inner in value]
    try:
        if isinstance(value, ModelName):
            # A missing model will have this digest once it is downloaded.
            file = local_file(value)
            return file.suffix, content_digest(file) if file.exists() else catalogue()[value].sha256
        if isinstance(value, Path) and value.exists():
            return value.suffix, *map(content_digest, (value, *companions(value)))
        if isinstance(value, str) and Path(value).is_file():
            return value, content_digest(Path(value))
    except (OSError, ValueError):
        pass
    return plain(value)
