"""`each`: a node or subgraph that runs on the crop of each track or detection.

It is built and wired like any other block. Then it moves into a graph of its own, the body, and one
node with the ports that the rest of the graph sees takes its place. `runtime/each/` runs that.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import networkx as nx
import numpy as np

from ..errors import Place, Problem
from ..messages import Detections, Frame, Image, Mask, Table, Tracks
from ..messages.crops import Crops
from ..messages.raster import Raster
from ..node import Columns, Node, Param
from ..node.base import parameters_of
from ..node.ports import Port
from ..node.spec import NodeSpec
from ..node.types import type_name
from .array_ports import type_array_ports
from .controls import WHEN, is_control
from .located import Item, bare
from .model import CROPS, OF, Block, Each, Graph, Link, PlacedNode, Subgraph
from .stages import lies_in
from .values import UNKNOWN

PARENT = "parent"


class EachKeys(Node):
    """The keys of `each`, beside `of`."""

    seconds: float | None = Param(None, ge=0, doc="The time between runs on one track.")
    keep: Literal["latest", "vote", "mean", "best"] = Param(
        "latest", doc="Which of a track's values its column holds."
    )


@dataclass(frozen=True)
class Written:
    """A block's `each`, with the link to its objects."""

    of: Link
    keys: Mapping[str, Item]


def fold(graph: Graph, written: Mapping[str, Written], problems: list[Problem]) -> None:
    """Replace each of these blocks by one node. Inner ones go first, and then those upstream."""
    if not written:
        return
    type_array_ports(graph)
    edges = graph.dependencies(with_previous=False)
    for name, each in written.items():
        source = graph.trace(each.of)
        if source and source.node and not source.delay:
            edges.add_edges_from((source.node, node.name) for node in graph.nodes_in(name))
    depths = {
        name: max((len(nx.ancestors(edges, n.name)) for n in graph.nodes_in(name)), default=0)
        for name in written
    }
    for name in sorted(written, key=lambda name: (-name.count("/"), depths[name])):
        _Folding(graph, graph.block(name), written[name], problems).fold()


def is_found(port: Port) -> bool:
    """Whether an output of the body has a place in the picture, and so comes back with `parent`."""
    return issubclass(port.kind, Table | Mask)


def value_columns(name: str, ports: Mapping[str, Port]) -> dict[str, str]:
    """The column of each output that is a plain value: the block's name, and then `name_port`."""
    local = name.rpartition("/")[2]
    values = [n for n, port in ports.items() if not is_found(port) and port.kind is not Image]
    main = "out" if "out" in values else next(iter(values), "")
    return {
        port: local if port == main else f"{local}_{port}"
        for port in sorted(values, key=lambda port: port != main)
    }


def refiners(graph: Graph, node: PlacedNode) -> list[PlacedNode]:
    """The nodes before this one that can look ahead."""
    earlier = nx.ancestors(graph.dependencies(with_previous=True), node.name)
    nodes = (graph.nodes[name] for name in earlier)
    return [other for other in nodes if other.spec.holds_back and not other.each]


def hindsight(graph: Graph, node: PlacedNode, *, live: bool = False) -> float:
    """The largest `look_ahead` before this node: 0 if its objects come without delay."""
    allowed = (other.params.get("look_ahead", math.inf) for other in refiners(graph, node))
    unset = 0.0 if live else math.inf
    return max((unset if seconds is None else seconds for seconds in allowed), default=0.0)


class _Folding:
    def __init__(
        self, graph: Graph, block: Block, written: Written, problems: list[Problem]
    ) -> None:
        self._graph, self._block, self._written = graph, block, written
        self._name, self._problems = block.name, problems
        # Only the body's node gets a picture as a bare array.
        self._inputs = {
            name: Port(name, port.kind, port.optional) if port.is_array else port
            for name, port in block.inputs.items()
            if not is_control(name)
        }

    def fold(self) -> None:
        graph, block = self._graph, self._block
        source = graph.trace(self._written.of)
        objects = graph.port_at(source).kind if source else Tracks
        if not issubclass(objects, Table):
            self._refuse(
                self._written.of.place,
                f"needs tracks or detections, but '{self._written.of}' gives {type_name(objects)}.",
            )
            objects = Tracks
        whens = self._outer_whens()
        body = self._body()
        ports = {n: body.port_at(t) for n, link in body.outputs.items() if (t := body.trace(link))}
        each = Each(body, ports, value_columns(self._name, ports), **self._keys())
        spec = self._spec(each, objects, whens)
        node = PlacedNode(
            *(block.name, block.type_name, block.place),
            inputs=spec.inputs,
            links={OF: self._written.of} | self._own_links() | whens,
            params=block.params,
            given=block.given,
            slot=block.slot,
            chosen_at=block.chosen_at,
            lost_at=block.lost_at,
            has_each=True,
            spec=spec,
            each=each,
        )
        self._take_place(node)
        # A track's first frames can wait for its value only where the tracks are late anyway.
        edges = graph.dependencies(with_previous=True)
        is_in_loop = any(nx.has_path(edges, reader, node.name) for reader in edges[node.name])
        if objects is Tracks and each.columns and not is_in_loop and hindsight(graph, node):
            node.spec = replace(spec, holds_back=True)
        for place, message in self._faults(each, objects):
            self._refuse(place, message)

    def _refuse(self, place: Place, message: str) -> None:
        self._problems.append(Problem(place, f"`each` of {self._block} {message}"))

    def _is_inside(self, link: Link) -> bool:
        return link.node.startswith(f"{self._name}/")

    def _own_links(self) -> dict[str, Link]:
        return {name: link for name, link in self._block.links.items() if name in self._inputs}

    def _outer_whens(self) -> dict[str, Link]:
        links = (item for node in self._graph.nodes_in(self._name) for item in node.links.items())
        whens = [k for port, k in links if port.startswith(WHEN) and not self._is_inside(k)]
        return {f"{WHEN} {n})": link for n, link in enumerate(dict.fromkeys(whens), 1)}

    def _body(self) -> Graph:
        graph, name = self._graph, self._name
        body = Graph(name, inputs=self._inputs, given=graph.given, used=graph.used)
        for inner in (block for block in graph.blocks.values() if lies_in(block.name, name)):
            links = {
                port: link
                for port, link in inner.links.items()
                if self._is_inside(link) or not is_control(port)
            }
            inputs = {
                n: port for n, port in inner.inputs.items() if n in links or not is_control(n)
            }
            moved = replace(inner, inputs=inputs, links=links)
            if inner.name == name:
                moved.links = {port: Link("", port, 0, link.place) for port, link in links.items()}
                moved.slot = None
            else:
                moved.links = self._from_inside(links)
            blocks: dict[str, Any] = body.nodes if inner.name in graph.nodes else body.subgraphs
            blocks[inner.name] = moved
        # The parts around it tell by which names the user sets its parameters.
        for outer in list(graph.with_outer(name))[1:]:
            assert isinstance(outer, Subgraph)
            body.subgraphs[outer.name] = replace(outer, links={}, outputs={}, slot=None)
        body.outputs = {port: Link(name, port) for port in graph.output_names(name)}
        return body

    def _from_inside(self, links: Mapping[str, Link]) -> dict[str, Link]:
        """The links of an inner block. One that reaches out of the body is refused."""
        for link in links.values():
            if not self._is_inside(link):
                self._refuse(link.place, f"runs on crops, so '{link}' must be one of its inputs.")
        return {port: link for port, link in links.items() if self._is_inside(link)}

    def _keys(self) -> dict[str, Any]:
        values = {}
        for name, parameter in parameters_of(EachKeys).items():
            values[name], item = parameter.default, self._written.keys.get(name)
            try:
                if item and item.value not in (None, UNKNOWN):
                    values[name] = parameter.validate(bare(item))
            except ValueError as error:
                self._refuse(self._place(name), f"has a wrong key: {error}.")
        return values

    def _place(self, key: str) -> Place:
        return self._written.keys[key].place

    def _spec(self, each: Each, objects: type, whens: Iterable[str]) -> NodeSpec:
        block, outputs = self._block, {}
        for name, port in each.ports.items():
            kind: Any = Image
            if name in each.columns:
                kind = Annotated[objects, *_declared(each)]
            elif is_found(port):
                table = Tracks if port.kind is Tracks else Detections
                kind = Annotated[table, Columns(PARENT, *port.columns_for(block.params))]
            outputs[name] = Port(name, kind)
        if outputs:
            outputs[CROPS] = Port(CROPS, Crops)
        controls = (Port(name, bool | None, optional=True) for name in whens)
        arguments = Port("frame", Frame), Port(OF, objects), *self._inputs.values(), *controls
        if isinstance(block, PlacedNode):
            cls, params = block.spec.cls, block.spec.params
        else:
            assert isinstance(block, Subgraph)
            cls, params = type(block.name, (Node,), {"__doc__": block.description}), {}
        return NodeSpec(cls, arguments, (), outputs, tuple, params, holds_back=False)

    def _take_place(self, node: PlacedNode) -> None:
        graph, name = self._graph, self._name
        graph.nodes = dict(
            (name, node) if lies_in(other, name) else (other, placed)
            for other, placed in graph.nodes.items()
        ) | {name: node}
        graph.subgraphs = {n: part for n, part in graph.subgraphs.items() if not lies_in(n, name)}
        graph.stages = {
            title: list(dict.fromkeys(name if lies_in(n, name) else n for n in names))
            for title, names in graph.stages.items()
        }
        wired: list[dict[str, Any]] = [graph.outputs, *(b.links for b in graph.blocks.values())]
        for links in (*wired, *(part.outputs for part in graph.subgraphs.values())):
            for port, link in list(links.items()):
                if link and self._is_inside(link):
                    self._refuse(link.place, f"hides '{link}'. Make that an output of its graph.")
                    links[port] = replace(link, node="", port=next(iter(graph.inputs)))

    def _faults(self, each: Each, objects: type) -> Iterator[tuple[Place, str]]:
        place, nodes = self._written.of.place, each.body.nodes.values()
        if not any(issubclass(self._inputs[name].kind, Raster) for name in self._own_links()):
            yield place, "has nothing to crop. Wire an image to one of its inputs."
        if OF in self._inputs or CROPS in each.ports:
            yield place, f"needs the names '{OF}' and '{CROPS}'. Give that port another name."
        for column in each.columns.values():
            if column in ("boxes", PARENT, *getattr(objects, "_STANDARD", ())):
                yield place, f"would overwrite the column '{column}'. Give the node another name."
        if late := next((node for node in nodes if node.spec.holds_back), None):
            who = "it" if late.name == self._name else late
            yield place, f"cannot run it on crops, since {who} looks ahead. Use what does not."
        if objects is not Tracks:
            yield from self._faults_without_ids(each)
            return
        for node in nodes:
            if hasattr(node.spec.cls, "written_files") and not node.spec.cls.stateless:
                yield place, f"would have {node} write the same files again for each track."
        if each.seconds is not None and any(port.kind is Image for port in each.ports.values()):
            yield self._place("seconds"), "gives a picture, which needs every frame. Remove this."
        main = each.ports[next(iter(each.columns))] if each.columns else None
        if each.keep != "latest" and main is None:
            yield self._place("keep"), "gives no value to keep. Remove `keep`."
        elif main and each.keep == "mean" and issubclass(main.kind, str):
            yield self._place("keep"), "cannot take the mean of text. Use `keep: vote`."
        elif each.keep == "vote" and all(each.ports[port].kind is float for port in each.columns):
            yield self._place("keep"), "cannot vote on fractions. Use `keep: mean`."

    def _faults_without_ids(self, each: Each) -> Iterator[tuple[Place, str]]:
        why = f"'{self._written.of}' gives detections, which last one frame. Track them first"
        for key, is_set in (("seconds", each.seconds is not None), ("keep", each.keep != "latest")):
            if is_set:
                yield self._place(key), f"cannot use `{key}`: {why}, or remove it."
        links = (link for n in each.body.nodes.values() for link in each.body.sources(n).values())
        if any(link.delay for link in links):
            yield self._written.of.place, f"cannot use previous(): {why}."


def _declared(each: Each) -> tuple[Columns, Columns]:
    """The columns for the tables, and the further arrays, such as a classifier's probabilities."""
    kinds = {column: each.ports[port].kind for port, column in each.columns.items()}
    arrays = [column for column in list(kinds)[1:] if kinds[column] is np.ndarray]
    # A mapping has a column for each of its keys.
    plain = [c for c, kind in kinds.items() if kind is not object and not issubclass(kind, Mapping)]
    return Columns(*(c for c in plain if c not in arrays)), Columns(*arrays, internal=True)


def parents_of(graph: Graph, link: Link | None) -> Link | None:
    """The tracks whose ids a table has in its column `parent`, if `each` has put them there."""
    pending, visited = [graph.trace(link)], set()
    for source in pending:
        if not source or not source.node or source.node in visited:
            continue
        visited.add(source.node)
        node, sources = graph.nodes[source.node], graph.sources(graph.nodes[source.node])
        if not issubclass(graph.port_at(source).kind, Table):
            continue
        if node.each and source.port not in node.each.columns and node.inputs[OF].kind is Tracks:
            return sources.get(OF)
        pending += [sources.get(OF)] if node.each else sources.values()
    return None
